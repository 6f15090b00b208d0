"""The catalogue of methods and indexes, and the code that works with any of them by name."""
