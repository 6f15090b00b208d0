"""Pictures of graphs, searches and indexes. This package imports matplotlib, so import it only to draw.

A `Panel` says what to show, by node number. A `BaseLayer` knows where the nodes are and how to paint them, and
`drawing/figure.py` sets panels side by side. Nothing here uses pyplot or changes matplotlib's settings.
"""

from waybase.plots.plotting import plot_graph

__all__ = ["plot_graph"]
