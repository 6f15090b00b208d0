"""Contracting a graph and ranking its nodes. `contraction` runs the rounds."""
