"""The additive heuristic for 4-move maps.

After Kenneth Anderson, *Additive Heuristic for Four-Connected Gridworlds* (SoCS 2010).

Merging each run of open cells in a row into one node leaves a graph of the vertical moves. Doing the same with the
columns leaves a graph of the horizontal moves. No move is in both graphs, so their distances add up to a lower bound.
"""
