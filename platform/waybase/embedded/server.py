"""The embedded server. It starts on first use, stays up, and listens only on a socket in a private folder."""

import contextlib
import fcntl
import hashlib
import itertools
import os
import re
import shlex
import shutil
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from psycopg.pq import Ping

from waybase.embedded.account import Account
from waybase.embedded.driver import DriverConnection
from waybase.embedded.home import home_folder, make_folder
from waybase.embedded.own_address import EmbeddedAddress
from waybase.embedded.programs import copied_programs, packaged_programs
from waybase_algorithms.errors import WaybaseError

PORT = 5432  # only a part of the socket's name
MAX_SOCKET_FOLDER_BYTES = 85  # bytes; a socket's whole path must fit in about 100
MAX_CONNECTIONS = 300  # a process that loads, routes and runs SQL has three
START_SECONDS = 600  # recovery after a crash can be long
VANISH_SECONDS = 30  # for the processes of a killed server
SETTINGS = {"shared_buffers": "256MB", "work_mem": "32MB", "max_wal_size": "4GB", "jit": "off"}
_SHELL_CHARACTERS = '"$`\\\n\r'  # PostgreSQL's programs pass paths to a shell, between double quotes


class EmbeddedServer:
    def __init__(self, home: Path | None = None) -> None:
        self.folder = (home or home_folder()) / "server"
        self._cluster = self.folder / "cluster"  # all that the server's account may write
        self._data, self.log = self._cluster / "data", self._cluster / "log"
        self._socket_folder = self._cluster
        if len(bytes(self._cluster)) > MAX_SOCKET_FOLDER_BYTES or "," in str(self._cluster):
            self._socket_folder = Path("/tmp", f"waybase-{hashlib.sha256(bytes(self._cluster)).hexdigest()[:16]}")
        host = quote(bytes(self._socket_folder))
        self.address = EmbeddedAddress(f"postgresql://waybase@/postgres?host={host}&port={PORT}")

    def connect(self) -> DriverConnection:
        """Connect, starting the server if need be."""
        if self._owns_socket():
            with contextlib.suppress(WaybaseError):
                return self.address.connect()
        self.start()
        return self.address.connect()

    def is_running(self) -> bool:
        return self._owns_socket() and self.address.ping() == Ping.OK

    def start(self) -> None:
        if set(str(self.folder)) & set(_SHELL_CHARACTERS):
            raise WaybaseError(
                f'PostgreSQL cannot run in {self.folder}, because the path has one of " $ ` \\ or a line break. Set '
                "WAYBASE_HOME to another folder."
            )
        with self._exclusively() as account:
            if self.is_running():
                return
            account.check_reaches(self.folder)
            account.claim(self._cluster)
            account.claim(self._socket_folder)
            if not self._data.is_dir():
                self._initialise(account)
            self._wait_for_existing_server(account)
            if not self.is_running():
                self._launch(account)

    def stop(self, immediately: bool = False) -> bool:
        """Stop the server, and say whether it was running. An immediate stop is a crash that loses no commit."""
        if not self._data.is_dir():
            return False
        with self._exclusively() as account:
            running = self._has_process(account)
            if running and not self._control(account, "stop", "--mode", "immediate" if immediately else "fast"):
                raise WaybaseError(f"The embedded server did not stop. Its log is {self.log}.")
            if self._socket_folder != self._cluster:
                with contextlib.suppress(OSError):
                    self._socket_folder.rmdir()
            return running

    def _owns_socket(self) -> bool:
        """Anyone can make a folder in /tmp, and listen there instead of the server."""
        try:
            return self._socket_folder.lstat().st_uid == self._cluster.stat().st_uid
        except OSError:
            return False

    @contextlib.contextmanager
    def _exclusively(self) -> Iterator[Account]:
        make_folder(self.folder)
        try:
            with (self.folder / "lock").open("a") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                try:
                    yield Account.for_folder(self._cluster)
                finally:  # closing the file would not unlock it while a child that was forked meanwhile has it open
                    fcntl.flock(lock, fcntl.LOCK_UN)
        except OSError as error:
            raise WaybaseError(f"Cannot run the embedded server in {self.folder}: {error.strerror or error}.") from None

    def _programs(self, account: Account) -> Path:
        return copied_programs(self.folder) if account.borrowed else packaged_programs()

    def _control(self, account: Account, *arguments: str | Path) -> bool:
        pg_ctl = self._programs(account) / "pg_ctl"
        return account.run(pg_ctl, *arguments, PGDATA=str(self._data), PGCTLTIMEOUT=str(START_SECONDS)).returncode == 0

    def _pid_file(self) -> list[str]:
        """The server's process id comes first, and its state last."""
        with contextlib.suppress(OSError):
            return (self._data / "postmaster.pid").read_text(errors="replace").split()
        return []

    def _has_process(self, account: Account) -> bool:
        """PostgreSQL trusts the process id that a killed server left, so a file that names no server is removed."""
        if any(_is_no_server(process) for process in self._pid_file()[:1]):
            (self._data / "postmaster.pid").unlink(missing_ok=True)
            (self._socket_folder / f".s.PGSQL.{PORT}.lock").unlink(missing_ok=True)
        return self._control(account, "status")

    def _wait_for_existing_server(self, account: Account) -> None:
        """A server that is starting, recovering from a crash or stopping gets time to finish."""
        began = last_sign = time.monotonic()
        while self._has_process(account) and (state := self.address.ping()) != Ping.OK:
            now = time.monotonic()
            if state == Ping.REJECT or self._pid_file()[-1:] != ["ready"]:
                last_sign = now
            if now > min(last_sign + VANISH_SECONDS, began + START_SECONDS):
                self.address.connect().close()  # this raises an error with the reason
            time.sleep(0.1)

    def _initialise(self, account: Account) -> None:
        """The data folder gets its name only when it is whole."""
        for abandoned in self._cluster.glob("partial-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        partial = self._cluster / f"partial-{uuid.uuid4().hex}"
        done = account.run(
            self._programs(account) / "initdb",
            *("--username=waybase", "--auth-local=trust", "--auth-host=reject", "--encoding=UTF8", "--locale=C"),
            *("--locale-provider=builtin", "--builtin-locale=C.UTF-8"),
            *(f"--set={name}={value}" for name, value in SETTINGS.items()),
            partial,
        )
        if done.returncode:
            raise WaybaseError(f"Cannot create the embedded database in {self._cluster}: {_causes(done.stdout)}")
        partial.rename(self._data)

    def _has_default_connection_limit(self) -> bool:
        """Whether the limit is still the one that initdb wrote. One that the user has set is kept."""
        settings = "".join(file.read_text(errors="replace") for file in self._data.glob("postgresql*.conf"))
        return re.findall(r"^\s*max_connections\W+(\d+)", settings, re.MULTILINE) == ["100"]

    def _launch(self, account: Account) -> None:
        options = ["-h", "", "-p", str(PORT), "-k", f'"{self._socket_folder}"', "-c", "unix_socket_permissions=0700"]
        if self._has_default_connection_limit():
            options += ["-c", f"max_connections={MAX_CONNECTIONS}"]
        deadline = time.monotonic() + VANISH_SECONDS
        for attempt in itertools.count(1):
            if self._control(account, "start", "--log", self.log, "--options", shlex.join(options)):
                return
            with self.log.open("rb") as log:
                log.seek(max(0, log.seek(0, os.SEEK_END) - 4000))
                cause = _causes(log.read().decode(errors="replace"))
            time.sleep(1)
            self._wait_for_existing_server(account)  # a command that was killed may just have launched one
            if self.is_running():
                return
            # The children of a killed server hold its memory until they notice, which is late on a busy machine.
            if attempt >= 3 and ("shared memory block" not in cause or time.monotonic() > deadline):
                break
        raise WaybaseError(f"The embedded server did not start: {cause} Its log is {self.log}.")


def _is_no_server(process: str) -> bool:
    """Whether this is a zombie, as in a container with no init, or another program that got the id after a reboot."""
    try:
        name, _, rest = Path("/proc", process, "stat").read_text(errors="replace").rpartition(") ")
    except OSError:
        return False
    return rest.startswith("Z") or not name.endswith("(postgres")


def _causes(output: str) -> str:
    lines = output.strip().splitlines()
    return ([line for line in lines if any(word in line for word in ("FATAL", "PANIC", "error"))] or lines or [""])[-1]
