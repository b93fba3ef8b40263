"""Internal: volumes, surfaces, source spaces, atlases and the head."""
