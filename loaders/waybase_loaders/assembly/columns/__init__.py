"""What the columns of an edge table mean: its ends, ids, directions, units and attributes."""
