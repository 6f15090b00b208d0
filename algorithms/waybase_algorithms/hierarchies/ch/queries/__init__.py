"""Searching a hierarchy, for one pair or for a matrix."""
