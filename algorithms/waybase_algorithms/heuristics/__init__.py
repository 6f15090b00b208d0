"""Stored heuristics for A* that fit any graph."""
