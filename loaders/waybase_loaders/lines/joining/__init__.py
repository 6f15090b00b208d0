"""Where lines that do not name their ends meet."""
