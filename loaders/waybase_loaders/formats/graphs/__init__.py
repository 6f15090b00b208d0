"""The formats that were made for graphs and sparse matrices."""
