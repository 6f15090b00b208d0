"""`db.jobs` and `db.schedules`: checking work, and putting it in the queue now or at set times."""
