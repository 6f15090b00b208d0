"""The driver's failures as our errors."""

import contextlib
from collections.abc import Iterator

import psycopg
from sqlalchemy.exc import DBAPIError

from waybase_algorithms.errors import InputError, WaybaseError

_NARROW_ENCODING = "A database that is created with ENCODING 'UTF8' holds every character."


def explain(error: psycopg.Error) -> str:
    """The server's message and its hint, without the statement or its parameters."""
    message = error.diag.message_primary or next(iter(str(error).splitlines()), type(error).__name__)
    hint = _NARROW_ENCODING if "has no equivalent in encoding" in message else error.diag.message_hint
    return " ".join(filter(None, [message.rstrip(".") + ".", hint]))


@contextlib.contextmanager
def reporting_failures() -> Iterator[None]:
    try:
        yield
    except (DBAPIError, psycopg.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        assert isinstance(cause, psycopg.Error)
        if isinstance(cause, psycopg.DataError):
            raise InputError(f"The database cannot hold this: {explain(cause)}") from None
        raise WaybaseError(f"The database failed: {explain(cause)}") from None
