"""Choosing and checking the files of one call, before its work starts."""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import waybase_loaders
from waybase.options import FilePath
from waybase.outputs import records
from waybase.outputs.checks import as_path, check_output, overlaps
from waybase.store.connection import Store
from waybase.store.sources import SourceRow, list_sources
from waybase.text.names import checked_name
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import GraphModel


class Destination:
    """A file that may be written for a call on `graph`, or on no graph in particular.

    A source of that graph is never replaced. A source of another graph is replaced only if the user names it and
    Waybase wrote it, as when an export feeds a load. With no `path`, the name is the graph's with `ending`, and with a
    number if a file of the user's has that name.
    """

    def __init__(self, store: Store, graph: str | None, path: FilePath | None, ending: str = "") -> None:
        self._store, self._graph = store, graph
        self.file = self._free_name(ending) if path is None and ending else as_path(path)
        self._check(self.file)

    def write(self, content: bytes) -> Path:
        waybase_loaders.write_files({self.file: lambda stream: stream.writelines([content])})
        records.remember(self.file)
        return self.file

    def export(self, model: GraphModel, format: str | None) -> list[Path]:
        written = waybase_loaders.write_graph(model, self.file, format, self._check_companion)
        for file in written:
            records.remember(file)
        return written

    def write_with(self, write: Callable[[Path, Callable[[Path], None]], list[Path]]) -> None:
        """`write` takes the file and a check for its companions, and returns all that it wrote."""
        for file in write(self.file, self._check_companion):
            records.remember(file)

    def check_companions(self, companions: Iterable[Path]) -> None:
        for file in companions:
            self._check_companion(file)

    def _free_name(self, ending: str) -> Path:
        stem = checked_name(self._graph, "a graph")
        names = (Path(f"{stem}-{number}{ending}" if number > 1 else stem + ending) for number in itertools.count(1))
        return next(
            file
            for file in names
            if not os.path.lexists(file) or (_is_our_plain_file(file) and not self._graphs_read_from(file))
        )

    def _check(self, file: Path) -> None:
        check_output(file)
        for graph in self._graphs_read_from(file):
            if graph == self._graph or not records.is_ours(file):
                raise InputError(f"Writing {file} would change a source of the graph {graph!r}. Name another file.")

    def _check_companion(self, file: Path) -> None:
        if file == self.file:
            return
        self._check(file)
        if os.path.lexists(file) and not (_is_our_plain_file(file) or self._came_with_the_file(file)):
            raise InputError(
                f"{file} belongs with {self.file.name} and would be replaced too, but Waybase did not write it as it "
                "is now. Move or delete it, or name another file."
            )

    def _came_with_the_file(self, companion: Path) -> bool:
        """A file that has a record and is not ours has been changed since, whatever it looks like."""
        is_unknown = not (companion.is_symlink() or records.has_record(companion))
        return is_unknown and waybase_loaders.is_exported_companion(self.file, companion)

    def _graphs_read_from(self, file: Path) -> list[str]:
        with self._store.reading() as connection:
            sources = list_sources(connection)
        exists = os.path.lexists(file)
        return [row.graph for row in sources if any(overlaps(file, source) for source in _files_of(row, exists))]


def _is_our_plain_file(file: Path) -> bool:
    return not file.is_symlink() and records.is_ours(file)


def _files_of(source: SourceRow, with_companions: bool) -> list[Path]:
    """An earlier release recorded only the main file, so its companions are looked for now."""
    if source.files is not None:
        return [Path(file) for file in source.files]
    main = Path(source.description)
    with contextlib.suppress(InputError, OSError):
        if with_companions and main.is_absolute() and main.is_file():
            return waybase_loaders.source_files(main)
    return [main] if main.is_absolute() else []


def picture_destination(store: Store, graph: str, path: FilePath | None, *endings: str) -> Destination:
    """For a picture or a report, whose name must have one of these endings. The first is the default."""
    if path is not None and as_path(path).suffix.lower() not in endings:
        raise InputError(f"{path}: the name must end in {' or '.join(endings)}.")
    return Destination(store, graph, path, endings[0])


def export_destination(store: Store, graph: str, path: FilePath, format: str | None) -> Destination:
    destination = Destination(store, graph, path)
    destination.check_companions(
        waybase_loaders.sidecars_of(destination.file, waybase_loaders.export_format(destination.file, format))
    )
    return destination


def features_destination(store: Store, graph: str, path: FilePath) -> Destination:
    destination = Destination(store, graph, path)
    destination.check_companions(
        waybase_loaders.sidecars_of(destination.file, waybase_loaders.features_format(destination.file, None))
    )
    return destination


@contextlib.contextmanager
def table_output(
    store: Store,
    path: FilePath | None,
    format: str | None = None,
    *,
    graph: str | None = None,
    inputs: Iterable[object] = (),
) -> Iterator[None]:
    """Wrap work that ends by writing a table to `path`, if there is one. Any of `inputs` may be a file."""
    if path is None:
        yield
        return
    destination = Destination(store, graph, path)
    sidecars = waybase_loaders.sidecars_of(destination.file, waybase_loaders.table_format(destination.file, format))
    check_output(destination.file, [name for name in inputs if isinstance(name, os.PathLike)])
    destination.check_companions(sidecars)
    yield
    for file in (destination.file, *sidecars):
        records.remember(file)
