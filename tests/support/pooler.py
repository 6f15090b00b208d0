"""PgBouncer in transaction mode, in front of the tests' server."""

import contextlib
import os
import pwd
import shutil
import socket
import subprocess

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from tests.support.databases import temporary_home
from tests.support.processes import until
from tests.support.requirements import missing
from waybase.embedded.account import Account

_PASSED_ON = ("host", "port", "dbname", "user", "password")
_CONFIGURATION = """
[databases]
pooled = {server}
[pgbouncer]
unix_socket_dir = {folder}
listen_port = 6432
auth_type = any
pool_mode = transaction
default_pool_size = {size}
server_round_robin = 1
logfile = {folder}/log
"""


@contextlib.contextmanager
def pooler(url, size=8):
    """The address of a pooler for this database. It hands out its sessions in turn, so no client keeps one."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if program is None:
        missing("pgbouncer is not installed")
    settings = {key: value for key, value in conninfo_to_dict(url).items() if key in _PASSED_ON}
    with temporary_home() as home:
        account = Account.for_folder(folder := home / "pooler")  # like PostgreSQL, it refuses to run as root
        account.claim(folder)
        server = " ".join(f"{key}='{value}'" for key, value in settings.items())
        (folder / "ini").write_text(_CONFIGURATION.format(server=server, folder=folder, size=size))
        user = ["--user", pwd.getpwuid(account.user).pw_name] if account.borrowed else []
        with subprocess.Popen([program, "--quiet", *user, folder / "ini"]) as process:
            try:
                until(lambda: _is_listening(folder / ".s.PGSQL.6432") or process.poll() is not None)
                address = f"postgresql://{settings['user']}@/pooled?host={folder}&port=6432"
                _open_sessions(address, min(size, 3))
                yield address
            finally:
                process.kill()


def _is_listening(path):
    """The socket's file exists a moment before it accepts connections."""
    with socket.socket(socket.AF_UNIX) as client:
        return client.connect_ex(str(path)) == 0


def _open_sessions(address, count):
    with contextlib.ExitStack() as stack:
        for _ in range(count):
            stack.enter_context(psycopg.connect(address)).execute("SELECT")


@pytest.fixture
def pooled_url(url, monkeypatch):
    """The database of `url` behind a pooler, which becomes the default one."""
    with pooler(url) as address:
        monkeypatch.setenv("WAYBASE_DATABASE_URL", address)
        yield address


@pytest.fixture(params=["direct", "pooled"])
def either_url(request):
    """The default database, reached directly and then through a pooler."""
    return request.getfixturevalue("url" if request.param == "direct" else "pooled_url")
