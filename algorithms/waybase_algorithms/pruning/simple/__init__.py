"""Pruners: parts of a method that let its search skip nodes or arcs. They combine with each other."""
