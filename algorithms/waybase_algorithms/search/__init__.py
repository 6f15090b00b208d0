"""The best-first search loop, its queues and workspaces, and the interfaces that other methods implement."""
