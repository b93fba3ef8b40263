"""Running methods and reading their findings."""
