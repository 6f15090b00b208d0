"""The table in a file, whether the file is text, Parquet or a workbook. Its content tells which."""

from collections.abc import Sequence

from waybase_loaders.files.text import TextFile
from waybase_loaders.tables.formats.headers import possible_tables
from waybase_loaders.tables.formats.parquet import parquet_parts, parquet_table
from waybase_loaders.tables.formats.workbooks import read_sheets, sheet_tables
from waybase_loaders.tables.table import Roles, Table, choose_table


def is_parquet(file: TextFile) -> bool:
    return bool(parquet_parts(file.path)) or file.magic.startswith(b"PAR1")


def is_workbook(file: TextFile) -> bool:
    return not is_parquet(file) and file.magic.startswith(b"PK\x03\x04")  # any other zip archive has been unpacked


def open_table(file: TextFile, roles: Roles, by_position: Sequence[str] = (), *, headless: bool = False) -> Table:
    """The table that has a column for each role, or else the likeliest one. See `possible_tables` for the rest."""
    if is_parquet(file):
        return parquet_table(file)
    if is_workbook(file):
        table = choose_table(sheet_tables(file, read_sheets(file)), roles)
    else:
        table = choose_table(possible_tables(file, roles, by_position, headless=headless), roles)
    if table is None:
        raise file.error(None, "the file holds no table.")
    return table
