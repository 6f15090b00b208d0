-- How the views stay right under concurrent writes.
--
-- Every writer locks the graph's row first and keeps the lock to the end of its transaction, so the writers of one
-- graph take turns. But a statement has its snapshot before it can take that lock, and PostgreSQL rechecks only the
-- rows of tables, not those of views. So while an UPDATE or DELETE of a view runs, the view itself locks each graph
-- that it reads and compares the graph's write_token with the snapshot's. If another writer got in between, the view
-- gives the latest rows, through volatile functions, which take snapshots of their own. The statement's WHERE and SET
-- then work on what is really stored. Outside such a statement a one-time filter turns all of this off.
--
-- Above READ COMMITTED there are no later snapshots, and locking a graph that has changed fails with 40001.

CREATE FUNCTION waybase_store.ask_for_retry(reason text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    RAISE '%', reason USING ERRCODE = 'serialization_failure', HINT = 'Run the transaction again.';
END $$;

-- Gives the latest state of the graph, or NULLs if there is none of this name.
CREATE FUNCTION waybase_store.lock_graph(graph text, OUT id integer, OUT write_token uuid, OUT edge_ids_token uuid)
LANGUAGE plpgsql AS $$
DECLARE
    -- A transaction that has written nothing can be part of a deadlock only by its position in a queue.
    attempts integer := CASE WHEN pg_current_xact_id_if_assigned() IS NULL THEN 5 ELSE 1 END;
BEGIN
    -- The usual case has no wait, and so needs no subtransaction.
    SELECT g.id, g.write_token, g.edge_ids_token INTO id, write_token, edge_ids_token
    FROM waybase_store.graphs g WHERE g.name = graph FOR NO KEY UPDATE SKIP LOCKED;
    IF FOUND THEN
        RETURN;
    END IF;
    FOR attempt IN 1..attempts LOOP
        BEGIN
            SELECT g.id, g.write_token, g.edge_ids_token INTO id, write_token, edge_ids_token
            FROM waybase_store.graphs g WHERE g.name = graph FOR NO KEY UPDATE;
            RETURN;
        EXCEPTION WHEN deadlock_detected THEN
        END;
    END LOOP;
    PERFORM waybase_store.ask_for_retry(format(
        'Another transaction is writing to the graph %L and waits for this one.', graph
    ));
END $$;

-- A statement adds a letter to the setting waybase.statements while it runs: w if it updates or deletes. Statements may
-- be nested, so a letter may be there more than once.
CREATE FUNCTION waybase_store.mark_statement() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    marks text := coalesce(current_setting('waybase.statements', true), '');
BEGIN
    marks := CASE WHEN TG_WHEN = 'BEFORE' THEN marks || TG_ARGV[0] ELSE regexp_replace(marks, TG_ARGV[0], '') END;
    PERFORM set_config('waybase.statements', marks, true);
    RETURN NULL;
END $$;

CREATE FUNCTION waybase_store.is_writing() RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN strpos(current_setting('waybase.statements', true), 'w') > 0;

-- Lock a graph, and say how far the snapshot that saw these tokens is behind: 'none', 'values' if the ids of its edges
-- are still all there is, or 'ids'. The answer is remembered, because the statement's own writes change the tokens.
-- It is marked as parallel safe so that reads of the views stay parallel: they never call it.
CREATE FUNCTION waybase_store.snapshot_lag(graph text, seen_write uuid, seen_edge_ids uuid) RETURNS text
LANGUAGE plpgsql PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    known text := coalesce(current_setting('waybase.lags', true), '');
    lag text := split_part(split_part(known, seen_write || '=', 2), ' ', 1);
    caller name := coalesce(nullif(current_setting('role'), 'none'), session_user);
    latest record;
BEGIN
    IF lag <> '' THEN
        RETURN lag;
    END IF;
    -- Any role can set the mark, and one that only reads must not be able to keep writers waiting.
    IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') OR NOT EXISTS (
        SELECT FROM unnest('{waybase.edges, waybase.cells, waybase.turns}'::regclass[]) AS writable
        WHERE has_any_column_privilege(caller, writable, 'UPDATE') OR has_table_privilege(caller, writable, 'DELETE')
    ) THEN
        RETURN 'none';
    END IF;
    latest := waybase_store.lock_graph(graph);
    lag := CASE
        WHEN latest.write_token IN (seen_write, waybase_store.own_token(latest.id)) THEN 'none'
        WHEN latest.edge_ids_token = seen_edge_ids THEN 'values'
        ELSE 'ids'
    END;
    PERFORM set_config('waybase.lags', format('%s%s=%s ', known, seen_write, lag), true);
    RETURN lag;
END $$;

-- A filter on the name applies before the lock, and statements that lock several graphs all do so in the same order.
CREATE VIEW waybase_store.locked_graphs AS
SELECT id, name, directed, waybase_store.snapshot_lag(name, write_token, edge_ids_token) AS lag
FROM waybase_store.graphs
ORDER BY name;

-- Whether this transaction, or a subtransaction of it, wrote a row that it can see.
CREATE FUNCTION waybase_store.is_own_write(written_by xid) RETURNS boolean LANGUAGE plpgsql STRICT AS $$
DECLARE
    own bigint := pg_current_xact_id()::text::bigint;
    later_by bigint := (written_by::text::bigint - own) & 4294967295;
    writer xid8 := (own + later_by)::text::xid8;
BEGIN
    IF later_by >= 2147483648 THEN
        RETURN false;
    ELSIF writer >= pg_snapshot_xmax(pg_current_snapshot()) THEN
        RETURN true;
    END IF;
    RETURN pg_xact_status(writer) = 'in progress';
END $$;

-- A statement must not see its own changes, and the latest rows would show them to a subquery.
CREATE FUNCTION waybase_store.refuse_reread() RETURNS void LANGUAGE sql
RETURN waybase_store.ask_for_retry('The statement reads rows that it changes, and another writer came first.');

CREATE FUNCTION waybase_store.latest_edge(graph integer, edge bigint) RETURNS waybase_store.edges
LANGUAGE plpgsql PARALLEL SAFE COST 1 SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    latest record;
BEGIN
    SELECT e AS edge, e.xmin AS written_by INTO latest FROM waybase_store.edges e WHERE graph_id = graph AND id = edge;
    IF waybase_store.is_own_write(latest.written_by) THEN
        PERFORM waybase_store.refuse_reread();
    END IF;
    RETURN latest.edge;
END $$;

CREATE FUNCTION waybase_store.latest_edges(graph integer)
RETURNS TABLE (id bigint, source bigint, target bigint, cost float8, reverse_cost float8)
LANGUAGE sql PARALLEL SAFE COST 1 ROWS 1 SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT waybase_store.refuse_reread() FROM waybase_store.graphs
    WHERE id = graph AND write_token = waybase_store.own_token(id);

    SELECT e.id, e.source, e.target, e.cost, CASE WHEN g.directed THEN e.reverse_cost ELSE e.cost END
    FROM waybase_store.graphs g JOIN waybase_store.edges e ON e.graph_id = g.id
    WHERE g.id = graph AND e.graph_id = graph
$$;

CREATE FUNCTION waybase_store.latest_turns(graph integer) RETURNS SETOF waybase_store.turns
LANGUAGE sql PARALLEL SAFE COST 1 ROWS 1 SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT waybase_store.refuse_reread() FROM waybase_store.graphs
    WHERE id = graph AND write_token = waybase_store.own_token(id);

    SELECT * FROM waybase_store.turns WHERE graph_id = graph
$$;

CREATE FUNCTION waybase_store.latest_row_numbers(graph integer) RETURNS SETOF integer
LANGUAGE sql PARALLEL SAFE COST 1 ROWS 1 SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT y FROM waybase_store.cell_rows WHERE graph_id = graph
$$;

CREATE FUNCTION waybase_store.latest_cells(graph integer, row_number integer)
RETURNS TABLE (id bigint, x integer, cost float8)
LANGUAGE sql PARALLEL SAFE COST 1 ROWS 1 SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT waybase_store.refuse_reread() FROM waybase_store.cell_rows
    WHERE graph_id = graph AND y = row_number AND waybase_store.is_own_write(xmin);

    SELECT y::bigint * cardinality(costs) + cell.position - 1, (cell.position - 1)::integer, nullif(cell.cost, 'Infinity')
    FROM waybase_store.cell_rows, unnest(costs) WITH ORDINALITY AS cell (cost, position)
    WHERE graph_id = graph AND y = row_number
$$;

REVOKE ALL ON FUNCTION waybase_store.mark_statement FROM PUBLIC;
