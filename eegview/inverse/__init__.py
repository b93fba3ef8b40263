"""Internal: inverse methods, one a file."""
