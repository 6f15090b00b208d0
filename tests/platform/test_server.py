"""The embedded server."""

import contextlib
import os
import pwd
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import waybase
from tests.support.databases import temporary_home
from tests.support.processes import output_of, started
from waybase.embedded.programs import packaged_programs
from waybase.embedded.server import EmbeddedServer

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other accounts")

# All is imported first, since the account may be unable to read Python's own files.
AS_ACCOUNT = """
import encodings.ascii, os, pwd, sys, psycopg
from waybase.embedded.server import EmbeddedServer
account = pwd.getpwnam(sys.argv[1])
os.setgroups([]); os.setgid(account.pw_gid); os.setuid(account.pw_uid)
exec(sys.argv[2])
"""


def run_as(account, code):
    return subprocess.run([sys.executable, "-c", AS_ACCOUNT, account, code], capture_output=True, text=True, cwd="/")


def server_process(home):
    return int((home / "server/cluster/data/postmaster.pid").read_text().split()[0])


@pytest.fixture(scope="module")
def running():
    """A server under a path that is too long for a socket, and awkward in a shell and in a URL."""
    with temporary_home() as folder:
        home = folder / f"it's a, home é %20 {'long' * 30}"
        server = EmbeddedServer(home)
        try:
            server.start()
            yield home, server
        finally:
            server.stop(immediately=True)


def test_eight_first_commands_at_once_start_one_server(home, cli):
    with contextlib.ExitStack() as stack:
        commands = [stack.enter_context(started("db", "upgrade" if n else "url")) for n in range(8)]
        outputs = [output_of(command) for command in commands]
    assert outputs[0].startswith("postgresql://")
    assert (home / "server/cluster/log").read_text().count("ready to accept connections") == 1
    assert cli("graphs", "--json").json == []
    assert cli("db", "status", "--json").json["running"]
    assert cli("db", "stop").out == "Stopped.\n"
    assert cli("db", "status").status == 1
    assert cli("db", "stop").out == "The server was not running.\n"


def test_it_listens_only_on_a_socket_in_a_private_folder(running):
    with running[1].connect() as connection:
        assert connection.execute("SHOW listen_addresses").fetchone() == ("",)
        folder = Path(connection.info.host).stat()
    assert folder.st_mode & 0o777 == 0o700
    assert folder.st_uid != 0


@as_root
def test_another_account_can_neither_connect_nor_read_the_data(running):
    home, server = running
    assert "Permission denied" in run_as("nobody", f"psycopg.connect({server.address.url!r})").stderr
    assert "Permission denied" in run_as("nobody", f"os.listdir({str(home / 'server/cluster')!r})").stderr


def test_it_starts_again_after_a_kill_with_every_commit(running):
    home, server = running
    with server.connect() as connection:
        connection.execute("CREATE TABLE kept AS SELECT 7 AS number")
    os.kill(server_process(home), signal.SIGKILL)
    with server.connect() as connection:
        assert connection.execute("TABLE kept").fetchall() == [(7,)]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_lock_file_that_names_another_program_is_ignored(running):
    """As after a power cut, when the server's old process id has gone to something else."""
    home, server = running
    server.start()
    lock_file = home / "server/cluster/data/postmaster.pid"
    lines, owner = lock_file.read_text().splitlines(), lock_file.stat().st_uid
    server.stop()
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, user=owner) as other:
        lock_file.write_text("\n".join([str(other.pid), *lines[1:]]))
        os.chown(lock_file, owner, -1)
        assert not server.stop()
        server.connect().close()
        assert other.poll() is None


@as_root
def test_an_ordinary_user_runs_it_as_themselves(home):
    if run_as("nobody", f"os.stat({str(packaged_programs() / 'initdb')!r})").returncode:
        pytest.skip("other accounts cannot read this installation")
    account = pwd.getpwnam("nobody")
    os.chown(home, account.pw_uid, account.pw_gid)
    done = run_as("nobody", "print(*EmbeddedServer().connect().execute('SELECT 7').fetchone())")
    assert done.stdout == "7\n", done.stderr
    assert {path.stat().st_uid for path in home.rglob("*")} == {account.pw_uid}
    assert not any(home.glob("server/programs-*"))


@as_root
def test_a_home_that_the_server_cannot_reach_is_refused_and_left_closed(home, monkeypatch):
    (closed := home / "closed").mkdir(mode=0o700)
    monkeypatch.setenv("WAYBASE_HOME", str(closed / "waybase"))
    with pytest.raises(waybase.WaybaseError, match=f"may not enter {closed}. Set WAYBASE_HOME"):
        waybase.connect()
    assert closed.stat().st_mode & 0o777 == 0o700


def test_a_server_folder_that_others_can_enter_is_refused(home):
    (cluster := home / "server/cluster").mkdir(parents=True)
    cluster.chmod(0o755)
    with pytest.raises(waybase.WaybaseError, match="mode 0700"):
        waybase.connect()


@pytest.mark.parametrize("folder", ["file/waybase", "a$b"])
def test_a_home_that_cannot_be_used_is_a_clear_error(home, monkeypatch, cli, folder):
    (home / "file").touch()
    monkeypatch.setenv("WAYBASE_HOME", str(home / folder))
    failed = cli("graphs")
    assert failed.status == 1
    assert "Set WAYBASE_HOME" in failed.err
