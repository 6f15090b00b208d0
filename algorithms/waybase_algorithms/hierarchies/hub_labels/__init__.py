"""Hub labels, derived from a contraction hierarchy.

After Abraham, Delling, Goldberg and Werneck, *Hierarchical Hub Labelings for Shortest Paths*. Each node lists its cost
to a few hubs, and from a few, so that every pair shares a hub on a shortest path. A distance is then one pass in Python
and one join in SQL, as in Abraham, Delling, Fiat, Goldberg and Werneck, *HLDB: Location-Based Services in Databases*.
"""
