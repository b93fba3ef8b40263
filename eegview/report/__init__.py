"""Internal: pictures and text for people, made without a display."""
