"""Transit search on 4-move maps of uniform cost, after Moore, *Transit Search*.

The map is cut into rectangles without obstacles. Inside one, the Manhattan distance is the true distance, so a search
can stay on the borders and cross by bridges.
"""
