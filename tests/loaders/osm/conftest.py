import pytest

from tests.loaders.samples import arcs
from tests.support.osm_maps import drawn


@pytest.fixture
def street(load):
    """The costs along a way and against it, under the keys ">" and "<". A second way keeps the graph loadable."""

    def street(tags, nodes=None, **options):
        graph = load("a.osm", drawn("ab yz", {"ab": tags, "yz": "highway=residential"}, nodes), **options).graph
        return {"><"[source > target]: cost for source, target, cost in arcs(graph) if source < ord("y")}

    return street
