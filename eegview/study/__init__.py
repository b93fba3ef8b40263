"""Internal: one patient's work, its store, and the steps from recording to result."""
