"""Internal: the hexahedral finite element model."""
