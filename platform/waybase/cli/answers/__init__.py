"""Commands that answer questions about paths."""
