"""Swamps: sets of nodes that a search can skip, because every shortest path across one has an equally short detour.

After Pochter, Rosenschein, Zohar and Felner, *Search Space Reduction Using Swamp Hierarchies*.
"""
