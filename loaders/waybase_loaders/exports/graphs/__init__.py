"""A whole graph in each format that can be written."""
