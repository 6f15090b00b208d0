"""Lower bounds from true distances to a few chosen nodes."""
