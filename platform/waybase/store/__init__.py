"""Graphs, indexes and answers in PostgreSQL, which holds the only lasting copy of each."""
