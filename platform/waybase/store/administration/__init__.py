"""Work on the database as a whole: its schema, its roles and its backups."""
