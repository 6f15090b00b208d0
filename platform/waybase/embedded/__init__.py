"""Finding a PostgreSQL server: the embedded one, or any other by its URL."""
