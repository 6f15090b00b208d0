"""Graphs and indexes in memory, kept in step with the database."""
