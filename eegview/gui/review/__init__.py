"""The tabs in which candidates, events, atoms and components are reviewed."""
