"""MRI slices and the 3D cortex."""
