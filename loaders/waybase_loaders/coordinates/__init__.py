"""Coordinate systems, and lengths on the ground. Points are always x before y: longitude before latitude."""
