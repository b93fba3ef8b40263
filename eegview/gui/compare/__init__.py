"""The Compare workspace: results side by side, and how they spread."""
