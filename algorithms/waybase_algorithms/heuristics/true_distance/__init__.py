"""Heuristics that divide the graph into zones and keep a table of distances between them.

They are the rivals in Goldenberg, Felner, Sturtevant and Schaeffer, *Portal-Based True-Distance Heuristics for Path
Finding*. Each is admissible, and none is consistent.
"""
