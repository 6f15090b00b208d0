"""Graphs as users describe them (`model`) and as searches read them (`search_graph`)."""
