"""Putting graphs into the database, and changing them there."""
