"""What the widgets observe. No widget lives here, and no widget observes another."""
