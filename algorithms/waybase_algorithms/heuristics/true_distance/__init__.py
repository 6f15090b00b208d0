"""True-distance heuristics that divide the graph into groups of nodes, and store the distances between the groups.

They are the baselines in Goldenberg, Felner, Sturtevant and Schaeffer, *Portal-Based True-Distance Heuristics for Path
Finding*. Each is admissible, and none is consistent.
"""
