"""Choosing the columns that hold costs, and reading their numbers."""
