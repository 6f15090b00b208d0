"""Commands that look at stored graphs and results: SQL, pictures, reports and the papers' experiments."""
