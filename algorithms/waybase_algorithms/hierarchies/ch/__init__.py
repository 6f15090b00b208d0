"""Contraction hierarchies.

After Geisberger, Sanders, Schultes and Delling, *Contraction Hierarchies: Faster and Simpler Hierarchical Routing in
Road Networks*. Nodes are contracted, least important first, and shortcuts preserve the distances between the others.
Every pair then has a shortest path that first goes up the hierarchy and then down, which two small upward searches
find.
"""
