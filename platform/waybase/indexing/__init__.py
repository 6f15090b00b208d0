"""Building indexes and storing them."""
