"""The perfect portal heuristic (PPH): its index, and the search that follows it."""
