"""What each paper measured, and on which graphs. All efforts are given as shares, so less is better."""

from typing import Any

from waybase.papers.experiments import Claim, Domain, Paper


def _game_maps(name: str, public: tuple[str, ...], moves: int, size: int, claims: list[Claim]) -> Domain:
    """We cannot ship them, so large rooms stand in for them."""
    options = {"size": size, "room": 32, "moves": moves}
    return Domain(name, "rooms", options, claims, public, stand_in=True)


def _at_memory(figures: dict[str, dict[Any, float]]) -> list[Claim]:
    return [Claim(method, share, memory=memory) for method, row in figures.items() for memory, share in row.items()]


_PORTALS = Paper(
    "Goldenberg, Felner, Sturtevant and Schaeffer, Portal-Based True-Distance Heuristics for Path Finding",
    [
        Domain(
            "rooms",
            "rooms",
            {
                "size": 256,
                "room": 8,
                "moves": 4,
                "doors": 0.66,
            },  # about the 1,360 doors that its count of gates implies
            [
                *_at_memory(
                    {
                        "astar+differential": {2: 0.639, 8: 0.275},
                        "astar+canonical": {8: 0.484},
                        "astar+border": {2: 0.714, 8: 0.196},
                        "astar+gateway": {None: 0.062},
                        "astar+portal": {2: 0.199, 8: 0.086},
                        "pbs": {2: 0.084, 8: 0.057},
                        "pph": {8: 0.143},
                    }
                ),
                Claim("pbs", 0.094, "time", memory=2),
            ],
            quick_size=128,
        ),
        Domain(
            "mazes",
            "maze",
            {"size": 512, "corridor": 2, "moves": 4},
            _at_memory(
                {
                    "astar+differential": {2: 0.270, 8: 0.123},
                    "astar+canonical": {8: 0.160},
                    "astar+border": {8: 0.103},
                    "astar+gateway": {None: 0.057},
                    "pbs": {2: 0.104, 8: 0.079},
                    "pph": {8: 0.043},
                }
            ),
            public=("maze512-2-0.map",),
            quick_size=256,
        ),
        _game_maps(
            "Baldur's Gate",
            ("bgmaps/AR0012SR.map",),
            moves=8,
            size=128,
            claims=_at_memory(
                {
                    "astar+differential": {2: 0.600, 8: 0.208},
                    "astar+canonical": {8: 0.532},
                    "astar+border": {8: 0.690},
                    "astar+gateway": {None: 0.685},
                    "pbs": {2: 0.163, 8: 0.131},
                }
            ),
        ),
    ],
)


def _with_swamps(nodes: float, time: float, repaid: int) -> list[Claim]:
    method = "astar+swamps"
    return [Claim(method, nodes), Claim(method, time, "time"), Claim(method, repaid, "queries to repay")]


_SWAMPS = Paper(
    "Pochter, Rosenschein, Zohar and Felner, Search Space Reduction Using Swamp Hierarchies",
    [
        Domain("mazes", "maze", {"size": 400}, _with_swamps(0.0341, 0.0436, 362), graphs=3),
        Domain("rooms", "rooms", {"size": 256, "room": 32}, _with_swamps(0.1527, 0.1353, 865), graphs=3),
        _game_maps(
            "Baldur's Gate", ("bgmaps/AR0011SR.map", "bgmaps/AR0012SR.map"), 8, 192, _with_swamps(0.3458, 0.4118, 874)
        ),
        Domain("random grids", "random-grid", {"size": 300}, _with_swamps(0.3204, 0.3345, 2111), graphs=3),
        Domain("Delaunay graphs", "delaunay", {}, _with_swamps(0.4783, 0.4270, 1011), graphs=3),
        Domain("random graphs", "random-graph", {"size": 800}, _with_swamps(0.9412, 0.9461, 2_319_600), graphs=3),
    ],
)


def _fewer_nodes(*times_fewer: float) -> list[Claim]:
    methods = ("transit", "astar+weight=1.1", "astar+weight=100", "transit+weight=1.1", "transit+weight=100")
    return [Claim(method, round(1 / times, 3)) for method, times in zip(methods, times_fewer, strict=True)]


_TRANSIT = Paper(
    "Moore, Transit Search",
    [
        _game_maps("Warcraft 3", ("wc3maps512/*.map",), 4, 512, _fewer_nodes(2.69, 1.67, 4.49, 4.78, 10.3)),
        _game_maps("Baldur's Gate", ("bg512/*.map",), 4, 512, _fewer_nodes(2.30, 1.43, 3.60, 3.40, 7.87)),
    ],
    queries=300,
)


def _additive_forms(manhattan: int, *nodes: int) -> list[Claim]:
    methods = ("astar+additive-full", "astar+additive-partial", "astar+additive")
    return [Claim(method, round(count / manhattan, 3)) for method, count in zip(methods, nodes, strict=True)]


_ADDITIVE = Paper(
    "Anderson, Additive Heuristic for Four-Connected Gridworlds",
    [
        Domain(
            "rooms",
            "rooms",
            {"size": 512, "room": 32, "moves": 4},
            _additive_forms(31_731, 31_282, 11_301, 5576),
            public=("32room_000.map",),
        ),
        Domain(
            "mazes",
            "maze",
            {"size": 512, "corridor": 3, "moves": 4},
            _additive_forms(27_755, 66_142, 28_515, 12_867),
        ),
        _game_maps("Baldur's Gate", ("bgmaps/*.map",), 4, 128, _additive_forms(389, 578, 310, 204)),
    ],
)

BIDIRECTIONAL_CLAIMS = [
    Claim("nba", None),
    Claim("pnba", None, baseline="nba"),
    Claim("pnba", None, "time", baseline="nba"),
]

_PNBA = Paper(
    "Rios and Chaimowicz, PNBA*: A Parallel Bidirectional Heuristic Search Algorithm",
    [
        Domain(
            name,
            "random-grid",
            {"size": 2000, "blocked": 0.33, "moves": 4, "max_cost": max_cost},
            BIDIRECTIONAL_CLAIMS,
            graphs=2,
            quick_size=1000,
            corner_to_corner=True,
        )
        for name, max_cost in (("uniform grids", 1), ("weighted grids", 8))
    ],
    queries=10,
    puzzle=True,
)

PAPERS = {"portals": _PORTALS, "swamps": _SWAMPS, "transit": _TRANSIT, "additive": _ADDITIVE, "pnba": _PNBA}
