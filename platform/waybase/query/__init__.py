"""Answering questions about a graph: routes, matrices and reaches."""
