"""NBA* and PNBA*: a search from each end, in alternation or on two threads."""
