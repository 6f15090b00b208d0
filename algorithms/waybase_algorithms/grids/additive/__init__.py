"""The additive heuristic for 4-move maps, after a paper on additive heuristics for four-connected gridworlds.

Merge each unbroken run of cells in a row into one node, and what is left are the vertical moves. Do the same with the
columns, and the horizontal moves are left. No move is in both graphs, so their distances add up to a lower bound.
"""
