"""Recording formats other than EDF, most of them read through MNE-Python."""
