"""Finding spikes, and sorting them by topography."""
