"""Four processes write to one graph at once. Their writes, replayed in the order of the revisions, end the same."""

import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor

import psycopg
from psycopg.conninfo import make_conninfo

import waybase

WRITES_EACH = 80
LEVELS = [psycopg.IsolationLevel.READ_COMMITTED] * 4 + list(psycopg.IsolationLevel)
LOG = """
create table public.log (revision bigint primary key, writer text);
create function public.log() returns trigger language plpgsql as $$
begin
    insert into public.log values (new.revision, current_setting('application_name'));
    return null;
end $$;
create trigger log after update on waybase_store.graphs for each row when (old.revision <> new.revision)
execute function public.log();
"""
STATEMENTS = {
    "raise one": "update waybase.edges set cost = cost + 1 where graph = 'g' and id = %(n)s",
    "raise cheap": "update waybase.edges set cost = cost + 3, length = coalesce(length, 0) + 1 where cost < 3 * %(n)s",
    "mix": "update waybase.edges set reverse_cost = (cost + 2 * reverse_cost)::int %% 101 where graph = 'g'",
    "insert": "insert into waybase.edges values ('g', null, 0, %(n)s, 1, 2)",
    "delete": "delete from waybase.edges where graph = 'g' and id > 2 and cost = %(n)s",
    "add turn": "insert into waybase.turns (graph, edges, via, cost) values ('g', array[1, %(n)s], 0, 0)",
    "raise turns": "update waybase.turns set cost = cost + %(n)s where graph = 'g'",
}
KINDS = [*STATEMENTS, *STATEMENTS, "edit cost", "edit add", "edit remove", "replace"]


def star(size):
    """Each edge leads from node 0, and is [target, cost, reverse_cost, length] by its id."""
    return {edge: [edge, edge, size, None] for edge in range(1, size + 2)}


def load_star(db, folder, size):
    db.load(folder / f"{size}.csv", name="g", replace=True)


def write(db, connection, folder, kind, n):
    """Give the number of edges or turns written."""
    if kind == "replace":
        load_star(db, folder, n)
        return n + 1
    if kind in STATEMENTS:
        with connection.transaction():
            return connection.execute(STATEMENTS[kind], {"n": n}).rowcount
    changes = {"edit cost": {"costs": {n: 7}}, "edit add": {"add": [(0, n, 4, 5)]}, "edit remove": {"remove": [n + 2]}}
    return len(db.graph("g").edit(**changes[kind]).edges)


def keep_writing(url, folder, seed, start):
    """Give the writes that changed something. Only a missing edge, or 40001 in a strict level, may stop one."""
    chance, done, url = random.Random(seed), [], make_conninfo(url, application_name=seed)
    with waybase.connect(url) as db, psycopg.connect(url, autocommit=True) as connection:
        load_star(db, folder, 8)  # the first load imports what it needs
        done.append(("replace", 8, 9))
        start.wait(600)
        for _ in range(WRITES_EACH):
            kind, n, connection.isolation_level = chance.choice(KINDS), chance.randint(1, 8), chance.choice(LEVELS)
            try:
                if count := write(db, connection, folder, kind, n):
                    done.append((kind, n, count))
            except psycopg.errors.SerializationFailure:
                assert connection.isolation_level >= psycopg.IsolationLevel.REPEATABLE_READ
            except (waybase.InputError, psycopg.errors.InvalidParameterValue) as error:
                assert "has no edge" in str(error)
    return done


def replay(edges, turns, kind, n):
    """The same write on dictionaries. A turn is [its second edge, its cost]."""
    rows = list(edges)
    match kind:
        case "replace":
            edges.clear(), turns.clear(), edges.update(star(n))
            return len(edges)
        case "insert" | "edit add":
            edges[max(edges) + 1] = [n, 1, 2, None] if kind == "insert" else [n, 4, 5, None]
            return 1
        case "raise one" | "edit cost":
            edges[n][1] = edges[n][1] + 1 if kind == "raise one" else 7
            return 1
        case "add turn":
            assert n in edges
            turns[max(turns, default=0) + 1] = [n, 0]
            return 1
        case "raise turns":
            turns.update({turn: [edge, cost + n] for turn, (edge, cost) in turns.items()})
            return len(turns)
        case "raise cheap":
            rows = [row for row in edges.values() if row[1] < 3 * n]
            for row in rows:
                row[1], row[3] = row[1] + 3, (row[3] or 0) + 1
        case "mix":
            for row in edges.values():
                row[2] = (row[1] + 2 * row[2]) % 101
        case "delete" | "edit remove":
            rows = [edge for edge in edges if edge > 2 and edges[edge][1] == n] if kind == "delete" else [n + 2]
            for edge in rows:
                del edges[edge]
            for turn in [turn for turn in turns if turns[turn][0] in rows]:
                del turns[turn]
    return len(rows)


def test_the_end_state_is_that_of_the_writes_in_the_order_of_their_revisions(db, url, tmp_path):
    for size in range(1, 9):
        lines = (f"{edge},0,{target},{cost},{back}\n" for edge, (target, cost, back, _) in star(size).items())
        (tmp_path / f"{size}.csv").write_text("id,source,target,cost,reverse_cost\n" + "".join(lines))
    load_star(db, tmp_path, 8)
    db.sql(LOG)
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(4, context) as writers:
        start = manager.Barrier(4)
        running = {str(seed): writers.submit(keep_writing, url, tmp_path, seed, start) for seed in range(4)}
        done = {writer: iter(future.result()) for writer, future in running.items()}

    edges, turns = star(8), {}
    order = [row.writer for row in db.sql("select writer from public.log order by revision")]
    for writer in order:
        kind, n, count = next(done[writer])
        assert replay(edges, turns, kind, n) == count, (kind, n)
    assert [write for writes in done.values() for write in writes] == []
    assert len(order) > 2 * WRITES_EACH and sum(map(str.__ne__, order, order[1:])) > 20, "the writers did not overlap"
    assert {
        row.id: list(row[1:]) for row in db.sql("select id, target, cost, reverse_cost, length from waybase.edges")
    } == edges
    assert {row.id: [row.edges[1], row.cost] for row in db.sql("table waybase.turns")} == turns
