"""A network from a layer of lines, and the lengths and shapes of any network's edges."""
