"""Files of queries, and the choice between their formats."""

from waybase_algorithms.checks import refuse_other_options
from waybase_loaders.files.text import TextFile
from waybase_loaders.formats.maps import scenario
from waybase_loaders.options import FilePath, ReadOptions
from waybase_loaders.places import query_table
from waybase_loaders.results import Queries
from waybase_loaders.tables.opening import is_parquet, is_workbook


def read_queries(
    path: FilePath,
    encoding: str | None = None,
    decimal: str | None = None,
    *,
    source_column: str | None = None,
    target_column: str | None = None,
    crs: str | None = None,
) -> Queries:
    """Read a Moving AI scenario, or a table of sources and targets (ids, labels or points) and optionally costs."""
    file = TextFile(path, encoding)
    options = ReadOptions(decimal=decimal, source_column=source_column, target_column=target_column, crs=crs)
    is_text = not (is_parquet(file) or is_workbook(file))
    if is_text and (".scen" in map(str.lower, file.path.suffixes[-2:]) or scenario.recognises(file)):
        refuse_other_options(options.given(), ["encoding"], f"{file.path}, a scenario")
        return scenario.read(file)
    return query_table.read(file, options)
