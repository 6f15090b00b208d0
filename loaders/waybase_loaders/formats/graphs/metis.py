"""Undirected graphs in the format of METIS and the 10th DIMACS Challenge: the n-th line lists node n's neighbours."""

import re
from array import array

import numpy as np

from waybase_loaders import limits
from waybase_loaders.assembly.edges import numbered_edges
from waybase_loaders.assembly.matrices import room_for_nodes
from waybase_loaders.assembly.nodes import with_node_file
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import cost_fault, parse_integer, parse_number
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded

_HEADER = re.compile(r"([1-9][0-9]{0,17})\s+([0-9]{1,18})(?:\s+([01]{1,3})(?:\s+([0-9]{1,4}))?)?")


def read(file: TextFile, options: ReadOptions) -> Loaded:
    header_line, text = file.first_line("%")
    if not (header := _HEADER.fullmatch(text)):
        raise file.error(header_line or None, f'expected "NODES EDGES [FORMAT]", found {quoted(text)}.')
    node_count, edge_count = int(header[1]), int(header[2])
    limits.check_size(file, header_line, nodes=node_count, edges=edge_count)
    room = room_for_nodes(file, options)
    limits.check_stated_nodes(file, header_line, node_count, room=room, advice="Give each node its line.")
    has_sizes, has_node_weights, weighted = (digit == "1" for digit in (header[3] or "").zfill(3))
    about_node = has_sizes + has_node_weights * int(header[4] or 1)

    lines, degrees, heads, weights = array("q"), array("q"), array("q"), array("d")
    for first, block in file.blocks():
        for number, line in enumerate(block, first):
            words = line.split()
            if number <= header_line or line.lstrip().startswith("%") or (not words and len(lines) == node_count):
                continue
            neighbours, costs = _read_neighbours(file, number, words[about_node:], node_count, weighted)
            lines.append(number)
            degrees.append(len(neighbours))
            heads.extend(neighbours)
            weights.extend(costs)
    # Editors strip the empty lines of the last nodes, so only the count of edges can tell that a file is whole.
    if len(lines) > node_count or len(heads) != 2 * edge_count:
        raise file.error(
            header_line,
            f"it states {node_count:,} nodes and {edge_count:,} edges, but {len(lines):,} lines list "
            f"{len(heads):,} ends of edges. It is truncated or the counts are wrong; an empty line is a node too.",
        )

    tail, head, cost = np.repeat(np.arange(1, len(lines) + 1), degrees), np.array(heads), np.array(weights) + 0.0
    out, back = np.lexsort((cost, head, tail)), np.lexsort((cost, tail, head))
    if (unmatched := (tail[out] != head[back]) | (head[out] != tail[back]) | (cost[out] != cost[back])).any():
        arc = min(out[unmatched.argmax()], back[unmatched.argmax()])
        raise file.error(
            lines[tail[arc] - 1], "every edge must be listed from both ends with one weight, and one near here is not."
        )
    once = tail <= head
    graph = numbered_edges(np.arange(1, node_count + 1), tail[once], head[once], cost[once], directed=False)
    understood = {
        "nodes": f"ids 1 to {node_count}",
        "direction": "every edge runs both ways",
        "cost": "the edges' weights, in their own unit" if weighted else "1 for every edge",
        **({"skipped": "the nodes' sizes and weights"} if about_node else {}),
    }
    return with_node_file(graph, understood, options, complete=True)


def _read_neighbours(
    file: TextFile, number: int, words: list[str], node_count: int, weighted: bool
) -> tuple[list[int], list[float]]:
    if weighted and len(words) % 2:
        raise file.error(number, "the last neighbour has no weight. The file is truncated or malformed.")
    neighbours, costs = [], []
    for word in words[:: 1 + weighted]:
        neighbour = parse_integer(word)
        if neighbour is None or not 1 <= neighbour <= node_count:
            raise file.error(number, f"neighbour {quoted(word)} is not a node from 1 to {node_count}.")
        neighbours.append(neighbour)
    for word in words[1::2] if weighted else ():
        cost = parse_number(word)
        if cost is None or cost_fault(cost):
            raise file.error(number, f"weight {quoted(word)} {cost_fault(cost)}. Write a finite number, zero or more.")
        costs.append(cost)
    return neighbours, costs if weighted else [1.0] * len(neighbours)
