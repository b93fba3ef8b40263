"""Internal: lead fields."""
