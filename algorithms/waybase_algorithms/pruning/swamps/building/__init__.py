"""Finding the swamps, level by level. `hierarchy` runs the two strategies, `peeling` and `trimming`."""
