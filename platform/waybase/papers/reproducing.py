"""Running a paper's experiment. Its graphs, indexes and runs are stored like any others."""

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol, Unpack, cast

import numpy as np

import waybase_loaders
from waybase.graph import Graph
from waybase.options import FilePath, GenerateOptions, GeneratorKind, IndexKind, LoadOptions
from waybase.papers.experiments import Claim, Domain
from waybase.papers.published import BIDIRECTIONAL_CLAIMS, PAPERS
from waybase.papers.puzzles import solve_scrambled_boards
from waybase.results import Finding
from waybase_algorithms.checks import one_of
from waybase_algorithms.errors import InputError, WaybaseError
from waybase_algorithms.graphs.components import joins_corners
from waybase_algorithms.graphs.model import GraphModel, Grid
from waybase_algorithms.registry.methods import parse_method

QUICK_QUERIES = 200
LABELS_ARE_EXTRA = ("portals", "perfect-portals")  # our `memory` leaves out the region labels; the paper counts them
_DISAGREEMENTS = """
SELECT query FROM waybase.results WHERE run = ANY (%s)
GROUP BY query HAVING max(cost) > min(cost) * (1 + 1e-9) OR count(cost) NOT IN (0, count(*))
"""


class GraphDatabase(Protocol):
    """The calls of `Database` that an experiment needs. `Database` imports this package, so it cannot be named here."""

    def load(self, source: Any, name: str, *, replace: bool, **options: Unpack[LoadOptions]) -> Graph: ...

    def generate(
        self, kind: GeneratorKind, name: str, *, replace: bool, **options: Unpack[GenerateOptions]
    ) -> Graph: ...

    def sql(self, query: str, parameters: Sequence[Any]) -> Sequence[Any]: ...


class Effort(NamedTuple):
    """Means over queries."""

    nodes: float
    seconds: float
    build_seconds: float = 0.0


def reproduce(db: GraphDatabase, name: str, quick: bool, maps: FilePath | None) -> list[Finding]:
    one_of(name, "paper", PAPERS)
    paper, findings = PAPERS[name], []
    public = {domain.name: _public_maps(domain, maps) for domain in paper.domains}
    wanted = [pattern for domain in paper.domains for pattern in domain.public]
    if maps is not None and wanted and not any(public.values()):
        raise InputError(f"The folder {maps} holds none of this paper's maps: {', '.join(wanted)}.")
    queries = min(paper.queries, QUICK_QUERIES) if quick else paper.queries
    for domain in paper.domains:
        files = public[domain.name][: 1 if quick else None]
        prefix = f"reproduce-{name}-" + re.sub(r"\W+", "-", domain.name.lower().replace("'", ""))
        efforts = [_measure(db, graph, domain, queries) for graph in _graphs(db, prefix, domain, files, quick)]
        means = {key: Effort(*np.mean([each[key] for each in efforts], axis=0)) for key in efforts[0]}
        origin = "public" if files else "stand-in" if domain.stand_in else "generated"
        findings += [_finding(name, domain.name, origin, claim, means) for claim in domain.claims]
    if paper.puzzle:
        means = {(method, None): Effort(*mean) for method, mean in solve_scrambled_boards(quick).items()}
        findings += [_finding(name, "fifteen-puzzle", "generated", claim, means) for claim in BIDIRECTIONAL_CLAIMS]
    return findings


def _public_maps(domain: Domain, folder: FilePath | None) -> list[Path]:
    return [] if folder is None else [path for pattern in domain.public for path in sorted(Path(folder).rglob(pattern))]


def _graphs(db: GraphDatabase, prefix: str, domain: Domain, files: list[Path], quick: bool) -> Iterator[Graph]:
    if files:
        for path in files:
            yield db.load(path, f"{prefix}-{path.stem}", replace=True, moves=domain.options["moves"])
        return
    options: dict[str, Any] = domain.options | ({"size": domain.quick_size} if quick and domain.quick_size else {})
    seeds = (
        seed
        for seed in itertools.count()
        if not domain.corner_to_corner
        or _joins_corners(waybase_loaders.generate(domain.generator, seed=seed, **options))
    )
    for seed in itertools.islice(seeds, 1 if quick else domain.graphs):
        yield db.generate(domain.generator, f"{prefix}-{seed}", replace=True, seed=seed, **options)


def _joins_corners(model: GraphModel) -> bool:
    return isinstance(model, Grid) and joins_corners(model)


def _measure(db: GraphDatabase, graph: Graph, domain: Domain, queries: int) -> dict[tuple[str, int | None], Effort]:
    """One run for each method and memory that the claims name: on one thread, and with whole paths."""
    info, efforts, build_seconds, exact_runs = graph.info(), {}, {}, []
    corners = [((0, 0), ((info.width or 1) - 1, (info.height or 1) - 1))] * queries
    wanted = [key for claim in domain.claims for key in ((claim.baseline, None), (claim.method, claim.memory))]
    for method, memory in dict.fromkeys(wanted):
        name = None
        for kind in parse_method(method).indexes:
            name = f"{kind}-{memory}" if memory else kind
            if name not in build_seconds:
                options: dict[str, Any] = {"memory": memory - (kind in LABELS_ARE_EXTRA)} if memory else {}
                build_seconds[name] = graph.build(cast(IndexKind, kind), name, **options).build_seconds
        pairs, random = (corners, None) if domain.corner_to_corner else (None, queries)
        [run] = graph.run(pairs, random=random, methods=f"{method}@{name}" if memory else method, paths=True, threads=1)
        efforts[method, memory] = Effort(run.mean_expanded, run.mean_seconds, build_seconds.get(name or "", 0.0))
        exact_runs += [run.run] if run.exact else []
    if db.sql(_DISAGREEMENTS, [exact_runs]):
        raise WaybaseError(
            f"The exact methods of the runs {exact_runs} found different costs. That is a fault in Waybase."
        )
    return efforts


def _finding(
    paper: str, domain: str, origin: str, claim: Claim, means: dict[tuple[str, int | None], Effort]
) -> Finding:
    ours, baseline = means[claim.method, claim.memory], means[claim.baseline, None]
    saved = baseline.seconds - ours.seconds
    measured = {
        "nodes": ours.nodes / baseline.nodes,
        "time": ours.seconds / baseline.seconds,
        "queries to repay": ours.build_seconds / saved if saved > 0 else np.inf,
    }
    figure = float(measured[claim.measure])
    return Finding(
        paper=paper, domain=domain, graphs=origin, measured=figure, credit=PAPERS[paper].credit, **vars(claim)
    )
