"""Turn bans and turn costs, as a transform of the graph, so that every method obeys them with no change of its own.

A route that runs through a turn's edges in order pays its cost, or may not exist. A route turns back along the edge by
which it came only where it has no other open, permitted way on.
"""
