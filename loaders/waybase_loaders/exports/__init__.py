"""Graphs and results as files, and graphs as other libraries' objects."""
