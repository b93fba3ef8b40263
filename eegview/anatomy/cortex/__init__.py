"""Internal: the white surface of each hemisphere, its inflation and its patches."""
