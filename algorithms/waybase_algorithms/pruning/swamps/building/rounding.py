"""How far floating-point sums can be trusted."""

from waybase_algorithms.graphs.search_graph import SearchGraph


def negligible_cost(search_graph: SearchGraph) -> float:
    """The most that rounding could hide in the cost of any path; 0 if sums are exact."""
    return search_graph.tolerance * float(search_graph.forward.cost.sum())
