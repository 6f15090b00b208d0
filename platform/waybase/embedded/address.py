"""A server's address. Its password stays out of every message."""

import contextlib
import re
from typing import Any
from urllib.parse import quote, urlencode

import psycopg
from psycopg.conninfo import conninfo_to_dict

from waybase.embedded.driver import DriverConnection
from waybase_algorithms.errors import InputError, WaybaseError

# With these keepalives a client notices within a minute that its server's machine is gone.
_DEFAULTS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "fallback_application_name": "waybase",
}
_SECRETS = ("password", "sslpassword")
_MALFORMED = (
    "The database URL is malformed. Write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, and percent-encode any "
    "@, /, ? or % in the password."
)


def is_url(text: object) -> bool:
    return isinstance(text, str) and re.match(r"postgres(ql)?(\+\w+)?://", text) is not None


class Address:
    """A URL or a libpq connection string. SQLAlchemy's `postgresql+driver://` will do too."""

    def __init__(self, url: str) -> None:
        self.url = re.sub(r"^postgres(ql)?\+\w+://", "postgresql://", url.strip())
        # libpq would take the rest of such a password for the host or the database, and echo it.
        if re.match(r"\w+://[^/:@]*:[^@/]*[@/].*@", re.split(r"\?\w+=", self.url)[0]):
            raise InputError(_MALFORMED)
        try:
            self.settings: dict[str, Any] = conninfo_to_dict(self.url)
        except (psycopg.Error, UnicodeError):
            raise InputError(_MALFORMED) from None

    def __str__(self) -> str:
        """The URL without its password."""
        rest = {key: value for key, value in self.shown_settings().items() if key not in _SECRETS}
        user, database = (quote(rest.pop(key, ""), safe="") for key in ("user", "dbname"))
        authority = rest.pop("host") if re.fullmatch(r"[\w.-]+", rest.get("host", "")) else ""
        if authority and "port" in rest:
            authority += f":{rest.pop('port')}"
        query = urlencode(rest, safe="/", quote_via=quote)
        return f"postgresql://{user}{'@' if user else ''}{authority}/{database}{'?' if query else ''}{query}"

    def shown_settings(self) -> dict[str, Any]:
        return self.settings

    @property
    def has_password(self) -> bool:
        return any(secret in self.settings for secret in _SECRETS)

    def connection_settings(self) -> dict[str, Any]:
        return _DEFAULTS | self.settings | {"client_encoding": "utf8"}

    def connect(self) -> DriverConnection:
        try:
            with contextlib.ExitStack() as unless_configured:
                connection = DriverConnection.connect(**self.connection_settings())
                unless_configured.callback(connection.close)
                connection.configure()
                unless_configured.pop_all()
            return connection
        except psycopg.Error as error:
            reason = str(error).strip().splitlines()[0].removeprefix("connection failed: ").rstrip(".")
            hint = " Close other connections, or raise max_connections." if "too many clients" in reason else ""
            raise WaybaseError(f"Cannot reach the database {self}: {reason}.{hint}") from None
