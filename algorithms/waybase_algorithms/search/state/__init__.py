"""What one thread writes during a query: its node records, its queue and its path."""
