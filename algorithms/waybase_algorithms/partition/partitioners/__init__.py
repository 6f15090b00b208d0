"""The ways to cut a graph. `catalogue` lists them by name."""
