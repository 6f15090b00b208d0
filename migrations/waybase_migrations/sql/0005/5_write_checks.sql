-- What the triggers of the three writable views share.

-- Lock the graph that a row of a view is written to, and give those of its columns that the triggers need.
CREATE FUNCTION waybase_store.written_graph(old_name text, new_name text, operation text) RETURNS waybase_store.graphs
LANGUAGE plpgsql AS $$
DECLARE
    graph_name text := coalesce(old_name, new_name);
    graph_id integer := (waybase_store.lock_graph(graph_name)).id;
    g waybase_store.graphs;
BEGIN
    SELECT id, kind, directed, geographic, metres_per_unit INTO g.id, g.kind, g.directed, g.geographic, g.metres_per_unit
    FROM waybase_store.graphs WHERE id = graph_id;
    IF NOT FOUND THEN
        RAISE 'There is no graph %.', quote_nullable(graph_name) USING ERRCODE = 'invalid_parameter_value';
    ELSIF operation = 'UPDATE' AND new_name IS DISTINCT FROM old_name THEN
        RAISE 'A row cannot move to another graph.' USING ERRCODE = 'feature_not_supported';
    END IF;
    RETURN g;
END $$;

-- A row is written only if it is still as the statement read it. If it is not, the statement has matched it twice and
-- the second match is passed over, as in a table; or the statement could not be given the latest rows.
CREATE FUNCTION waybase_store.pass_over(graph text, written_by xid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF waybase_store.is_own_write(written_by) IS NOT TRUE THEN
        PERFORM waybase_store.ask_for_retry(format('Another transaction changed the graph %L first.', graph));
    END IF;
END $$;

-- Infinity is stored as NULL, and so is a negative cost if `closes` allows it.
CREATE FUNCTION waybase_store.stored_cost(cost float8, closes boolean, subject text) RETURNS float8 LANGUAGE plpgsql AS $$
BEGIN
    IF cost IS NULL OR cost = 'Infinity' OR cost < 0 AND closes THEN
        RETURN NULL;
    ELSIF cost NOT BETWEEN 0 AND 1e290 THEN
        RAISE 'The % cannot be %. Write a number from 0 to 1e290, or NULL to close it.', subject, cost
        USING ERRCODE = 'check_violation';
    END IF;
    RETURN cost + 0;  -- no negative zero
END $$;
