"""Internal: argument parsing and printing."""
