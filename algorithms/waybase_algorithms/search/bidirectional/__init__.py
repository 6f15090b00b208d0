"""NBA* and PNBA*: a search from each end, by turns or on two threads."""
