"""How far floating-point sums can be trusted."""

from waybase_algorithms.graphs.search_graph import Network


def negligible_cost(network: Network) -> float:
    """The most that rounding could hide in the cost of any path; 0 if sums are exact."""
    return network.slack * float(network.forward.cost.sum())
