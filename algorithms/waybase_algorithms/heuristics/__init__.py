"""Stored heuristics for A*, and A* with learned weights."""
