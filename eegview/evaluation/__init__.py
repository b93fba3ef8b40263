"""Internal: simulation and measures of a result."""
