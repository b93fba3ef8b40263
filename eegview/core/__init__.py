"""Internal: errors, progress, files and the cache, which every layer needs."""
