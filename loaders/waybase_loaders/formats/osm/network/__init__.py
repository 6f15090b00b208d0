"""The edges, delays and turns that the objects of an extract give."""
