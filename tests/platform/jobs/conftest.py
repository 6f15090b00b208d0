import contextlib

import pytest


@pytest.fixture
def roads(tmp_path):
    """A file of the line 1 > 2 > 3 > 4. Calling it writes the file with another cost on each edge."""

    def write(cost=1):
        path = tmp_path / "roads.csv"
        path.write_text(f"source,target,cost\n1,2,{cost}\n2,3,{cost}\n3,4,{cost}\n")
        return path

    return write


@pytest.fixture
def hold_up(db):
    """Make writers of a table wait inside their transactions. The block gets a function that counts them."""

    @contextlib.contextmanager
    def holding(table):
        with db._session.store.connect() as connection:
            connection.execute(f"LOCK waybase_store.{table} IN SHARE MODE")
            waiting = "SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))"
            yield lambda: connection.execute(waiting).rowcount

    return holding
