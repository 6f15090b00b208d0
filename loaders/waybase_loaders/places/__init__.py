"""Files of places and of queries, whose rows name nodes by id, by label or by position."""
