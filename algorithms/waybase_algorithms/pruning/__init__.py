"""Pruners, which let a search leave out nodes or arcs that its shortest path cannot need."""
