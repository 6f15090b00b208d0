"""Questions in the user's terms: between nodes or points along edges, on a graph that may have turns.

This package translates them into questions about the nodes of a `SearchGraph`, and translates the answers back.
"""
