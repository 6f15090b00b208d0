"""Comparing methods: runs over sets of queries, and advice on which method to use."""
