"""Painting panels with matplotlib. Nothing here runs a search or reads the database."""
