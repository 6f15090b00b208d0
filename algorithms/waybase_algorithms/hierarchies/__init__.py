"""Contraction hierarchies, and the hub labels that are derived from them."""
