"""The files that Waybase writes. None replaces an input, or a file of the user's that the user did not name.

`checks` holds what can be told from the file system alone, and `destination` adds the sources of the stored graphs.
`records` remembers the files that Waybase wrote, which it may replace again for as long as nobody changes them.
"""
