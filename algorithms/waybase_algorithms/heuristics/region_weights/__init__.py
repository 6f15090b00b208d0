"""Region-weighted A*, after Moore, *Transit Search*: `f = a·g + b·h + c`, with a, b and c learned for each region.

It finds a path whenever there is one, but nothing bounds that path's cost.
"""
