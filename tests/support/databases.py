"""Fixtures that give each test a database of its own on a real PostgreSQL."""

import contextlib
import json
import os
import shutil
import tempfile
import uuid
from pathlib import Path
from typing import NamedTuple

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

import waybase
from waybase.cli import run_command
from waybase.embedded.address import Address
from waybase.embedded.server import EmbeddedServer


@contextlib.contextmanager
def temporary_home():
    """Not under pytest's own folder, which the server's account cannot enter when the tests run as root."""
    home = Path(tempfile.mkdtemp(prefix="waybase-test-")).resolve()
    home.chmod(0o711)
    try:
        yield home
    finally:
        EmbeddedServer(home).stop(immediately=True)
        shutil.rmtree(home, ignore_errors=True)


class Server:
    def __init__(self, url):
        self.url = url

    def execute(self, statement):
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(statement)

    @contextlib.contextmanager
    def new_database(self, template="template0", encoding=None):
        name = f"waybase_test_{uuid.uuid4().hex}"
        in_encoding = f"ENCODING '{encoding}' LOCALE_PROVIDER libc LOCALE 'C'" if encoding else ""
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template} {in_encoding}")
        try:
            yield name, make_conninfo(self.url, dbname=name)
        finally:
            self.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def server():
    """An embedded server, or the scratch server at WAYBASE_TEST_DATABASE_URL, whose user must be a superuser."""
    if url := os.environ.get("WAYBASE_TEST_DATABASE_URL"):
        yield Server(url)
        return
    with temporary_home() as home:
        embedded = EmbeddedServer(home)
        embedded.start()
        server = Server(embedded.address.url)
        server.execute("ALTER SYSTEM SET fsync = off")
        server.execute("SELECT pg_reload_conf()")
        yield server


@pytest.fixture(scope="session")
def template(server):
    with server.new_database() as (name, url):
        waybase.connect(url).close()
        yield name


@pytest.fixture
def url(server, template, tmp_path, monkeypatch):
    """A migrated, empty database. It is the default one, with a cache of its own, in child processes too."""
    with server.new_database(template) as (_, conninfo):
        address = conninfo if "password" in conninfo else str(Address(conninfo))
        monkeypatch.setenv("WAYBASE_DATABASE_URL", address)
        monkeypatch.setenv("WAYBASE_HOME", str(tmp_path / "home"))
        yield address


@pytest.fixture
def db(url):
    with waybase.connect() as database:
        yield database


@pytest.fixture
def home(monkeypatch):
    """An empty home, whose embedded server is the default database."""
    with temporary_home() as folder:
        monkeypatch.delenv("WAYBASE_DATABASE_URL", raising=False)
        monkeypatch.setenv("WAYBASE_HOME", str(folder))
        yield folder


@pytest.fixture
def put(db):
    """Store a graph model, such as a sketch, and give its handle."""
    return lambda model, name="g", **options: store_model(db, model, name, **options)


def store_model(db, model, name="g", replace=False, rebuild=False):
    from waybase.ingest.loading import Source, load_graph
    from waybase_loaders import Loaded

    source = Source("a test", name, lambda: Loaded(model, {}))
    return db.graph(load_graph(db._session, source, name, replace=replace, rebuild=rebuild))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command in this process. Use it with `url`, `db` or `home`."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            run_command([str(argument) for argument in arguments])
        return Outcome(ended.value.code or 0, *capsys.readouterr())

    return run
