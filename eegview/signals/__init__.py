"""Internal: recordings, montages, filters and averages."""
