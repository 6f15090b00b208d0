"""What every reader of files shares: decompression, decoding and syntax. Nothing here knows a graph."""
