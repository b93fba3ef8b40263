"""Internal: every outside file format. Units change here and nowhere else."""
