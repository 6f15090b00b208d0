"""The embedded server's address, which no PG* variable changes.

libpq takes whatever an address leaves out from those variables, and users set them for other servers.
"""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

from psycopg import pq
from psycopg.conninfo import make_conninfo

from waybase.embedded.address import Address
from waybase.embedded.driver import DriverConnection

_NOT_OVERRIDDEN = (b"service", b"servicefile", b"application_name", b"connect_timeout", b"client_encoding")
# libpq lists no default for these, and refuses an empty value.
_UNSTATED_DEFAULTS = {b"sslcertmode": b"allow", b"min_protocol_version": b"3.0", b"max_protocol_version": b"3.0"}


class EmbeddedAddress(Address):
    def shown_settings(self) -> dict[str, Any]:
        """psql reads the variables too. An older one knows fewer settings, so only those that are set are named."""
        return _libpq_defaults(only_set=True) | self.settings

    def connection_settings(self) -> dict[str, Any]:
        return _libpq_defaults(only_set=False) | super().connection_settings()

    def connect(self) -> DriverConnection:
        with _without_undefined_service():
            return super().connect()

    def ping(self) -> pq.Ping:
        """OK if the server is up, even with no room for another client; REJECT while it starts, recovers or stops."""
        with _without_undefined_service():
            return pq.Ping(pq.PGconn.ping(make_conninfo(**self.connection_settings()).encode()))


def _libpq_defaults(only_set: bool) -> dict[str, str]:
    """The value that each setting with a variable has when neither that nor a service file sets it."""
    return {
        option.keyword.decode(): _UNSTATED_DEFAULTS.get(option.keyword, option.compiled or b"").decode()
        for option in pq.Conninfo.parse(b"")
        if option.envvar and option.keyword not in _NOT_OVERRIDDEN and (option.envvar in os.environb or not only_set)
    }


@contextlib.contextmanager
def _without_undefined_service() -> Iterator[None]:
    """No setting overrides a PGSERVICE that no file defines. Every connection fails under it, so none can miss it."""
    service = os.environ.get("PGSERVICE")
    # With a port that is no number, libpq reads its settings and stops before it connects.
    if service is None or b"service" not in pq.PGconn.connect_start(b"host=/ hostaddr='' port=none").error_message:
        yield
        return
    os.environ.pop("PGSERVICE", None)
    try:
        yield
    finally:
        os.environ["PGSERVICE"] = service
