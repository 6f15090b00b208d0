"""Contraction hierarchies.

After Geisberger, Sanders, Schultes and Delling, *Contraction Hierarchies: Faster and Simpler Hierarchical Routing in
Road Networks*. Nodes are taken out of the graph, least important first, and shortcuts keep the distances between the
others. Every pair then has a shortest path that only climbs and then only descends, which two small searches find.
"""
