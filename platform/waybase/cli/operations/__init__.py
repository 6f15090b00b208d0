"""Commands that run the service: jobs, schedules and the database server."""
