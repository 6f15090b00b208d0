-- Writes to waybase.edges.

-- The graph that a row of a view is written to, locked.
CREATE FUNCTION waybase_store.written_graph(
    old_name text, new_name text, operation text,
    OUT id integer, OUT kind text, OUT directed boolean, OUT geographic boolean, OUT metres_per_unit float8
)
LANGUAGE plpgsql AS $$
DECLARE
    is_locked boolean := false;
BEGIN
    LOOP
        SELECT g.id, g.kind, g.directed, g.geographic, g.metres_per_unit
        INTO id, kind, directed, geographic, metres_per_unit
        FROM waybase_store.graphs g
        WHERE g.name = coalesce(old_name, new_name) AND (is_locked OR waybase_store.is_revised(changed_in, changed_at));
        EXIT WHEN FOUND;
        is_locked := (waybase_store.lock_graph(coalesce(old_name, new_name))).id IS NOT NULL;
        EXIT WHEN NOT is_locked;
    END LOOP;
    IF id IS NULL THEN
        RAISE 'There is no graph %.', quote_nullable(coalesce(old_name, new_name)) USING ERRCODE = 'invalid_parameter_value';
    ELSIF operation = 'UPDATE' AND new_name IS DISTINCT FROM old_name THEN
        RAISE 'A row cannot move to another graph.' USING ERRCODE = 'feature_not_supported';
    END IF;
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

-- The line from the edge's source to its target. An end that has no position gets the line's.
CREATE FUNCTION waybase_store.fitted_line(g waybase_store.graphs, edge waybase.edges) RETURNS float8[]
LANGUAGE plpgsql AS $$
DECLARE
    line float8[] := waybase_store.parsed_line(edge.geometry);
    n integer := cardinality(line);
    a waybase_store.nodes := (SELECT v FROM waybase_store.nodes v WHERE graph_id = g.id AND id = edge.source);
    b waybase_store.nodes := (SELECT v FROM waybase_store.nodes v WHERE graph_id = g.id AND id = edge.target);
    -- Coordinates that were rounded still fit: by half a metre, or by a millionth of the line where the unit is unknown.
    tolerance float8 := CASE WHEN g.geographic THEN 0.5
                        ELSE coalesce(0.5 / g.metres_per_unit, 1e-6 * waybase_store.line_length(line, false, 1)) END;
    ends float8[];
BEGIN
    IF g.geographic AND EXISTS (SELECT FROM generate_series(1, n, 2) i WHERE abs(line[i]) > 360 OR abs(line[i + 1]) > 90) THEN
        RAISE 'The geometry of edge % of % is not in longitude and latitude.', edge.id, quote_literal(g.name)
        USING ERRCODE = 'invalid_parameter_value';
    END IF;
    FOR attempt IN 1..2 LOOP
        ends := ARRAY[coalesce(a.x, line[1]), coalesce(a.y, line[2])];
        ends := ends || CASE WHEN a.id = b.id THEN ends ELSE ARRAY[coalesce(b.x, line[n - 1]), coalesce(b.y, line[n])] END;
        IF waybase_store.separation(g.geographic, ends[1], ends[2], line[1], line[2]) <= tolerance
           AND waybase_store.separation(g.geographic, ends[3], ends[4], line[n - 1], line[n]) <= tolerance THEN
            IF num_nulls(a.x, a.y, b.x, b.y) > 0 THEN
                UPDATE waybase_store.nodes
                SET x = CASE id WHEN a.id THEN ends[1] ELSE ends[3] END, y = CASE id WHEN a.id THEN ends[2] ELSE ends[4] END
                WHERE graph_id = g.id AND id IN (a.id, b.id);
            END IF;
            RETURN ends[1:2] || line[3:n - 2] || ends[3:4];
        END IF;
        line := waybase_store.reversed_shape(line);
    END LOOP;
    RAISE 'The geometry of edge % of % must run between its ends: node % at (% %) and node % at (% %).',
        edge.id, quote_literal(g.name), a.id, ends[1], ends[2], b.id, ends[3], ends[4]
    USING ERRCODE = 'invalid_parameter_value';
END $$;

-- Store the details in which `edge` differs from `before`. A bent line with no length of its own is measured.
CREATE FUNCTION waybase_store.write_details(graph integer, before waybase.edges, edge waybase.edges) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    g waybase_store.graphs;
    d waybase_store.edge_details := (SELECT v FROM waybase_store.edge_details v WHERE graph_id = graph AND id = edge.id);
BEGIN
    IF jsonb_typeof(edge.attributes) NOT IN ('object', 'null') THEN
        RAISE 'The attributes of edge % of % must be a JSON object, not %.',
            edge.id, quote_literal(edge.graph), left(edge.attributes::text, 60)
        USING ERRCODE = 'check_violation';
    ELSIF edge.length < 0 OR edge.length >= 'Infinity' THEN
        RAISE 'The length of edge % of % cannot be %. Write zero or more, or NULL to have it measured.',
            edge.id, quote_literal(edge.graph), edge.length
        USING ERRCODE = 'check_violation';
    END IF;
    IF edge.attributes IS DISTINCT FROM before.attributes THEN
        d.attributes := nullif(nullif(edge.attributes, '{}'), 'null');
    END IF;
    IF (edge.geometry, edge.length) IS DISTINCT FROM (before.geometry, before.length) THEN
        SELECT * INTO g FROM waybase_store.graphs WHERE id = graph;
        IF edge.geometry IS DISTINCT FROM before.geometry THEN
            d.shape := CASE WHEN edge.geometry IS NOT NULL THEN waybase_store.fitted_line(g, edge) END;
            d.shape := CASE WHEN cardinality(d.shape) > 4 THEN d.shape END;
        END IF;
        d.length := coalesce(
            nullif(edge.length, before.length), waybase_store.line_length(d.shape, g.geographic, g.metres_per_unit)
        );
    END IF;

    IF num_nonnulls(d.attributes, d.length, d.shape) = 0 THEN
        DELETE FROM waybase_store.edge_details WHERE graph_id = graph AND id = edge.id;
    ELSIF d.id IS NULL THEN
        INSERT INTO waybase_store.edge_details VALUES (graph, edge.id, d.attributes, d.length, d.shape);
    ELSE
        UPDATE waybase_store.edge_details SET attributes = d.attributes, length = d.length, shape = d.shape
        WHERE graph_id = graph AND id = edge.id;
    END IF;
END $$;

-- As in a file, a negative cost closes a direction only where both directions are given. Any negative cost does so in
-- a new edge, as in pgRouting's tables. In an update only -1 does, so that a subtraction cannot close roads unnoticed.
CREATE FUNCTION waybase_store.with_stored_costs(before waybase.edges, edge waybase.edges, directed boolean)
RETURNS waybase.edges
LANGUAGE plpgsql AS $$
DECLARE
    of_edge text := format(' of edge %s of %L', edge.id, edge.graph);
    is_new boolean := before.id IS NULL;
    sets_reverse boolean := edge.reverse_cost IS DISTINCT FROM before.reverse_cost;
BEGIN
    edge.cost := waybase_store.stored_cost(edge.cost, (directed OR sets_reverse) AND (is_new OR edge.cost = -1), 'cost' || of_edge);
    edge.reverse_cost := waybase_store.stored_cost(edge.reverse_cost, is_new OR edge.reverse_cost = -1, 'reverse_cost' || of_edge);
    IF NOT directed THEN
        IF sets_reverse AND edge.reverse_cost IS DISTINCT FROM edge.cost THEN
            RAISE 'The graph % is undirected: set cost, and reverse_cost follows.', quote_literal(edge.graph)
            USING ERRCODE = 'check_violation';
        END IF;
        edge.reverse_cost := edge.cost;
    END IF;
    RETURN edge;
END $$;

CREATE OR REPLACE FUNCTION waybase_store.write_edge() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off AS $$
DECLARE
    g record := waybase_store.written_graph(OLD.graph, NEW.graph, TG_OP);
    moves boolean := (NEW.source, NEW.target) IS DISTINCT FROM (OLD.source, OLD.target);
    describes boolean := (NEW.attributes, NEW.length, NEW.geometry) IS DISTINCT FROM (OLD.attributes, OLD.length, OLD.geometry);
    details record;
    line float8[];
BEGIN
    IF g.kind = 'map' THEN
        RAISE 'The edges of the map % follow from its cells. Update waybase.cells instead.',
            quote_literal(coalesce(OLD.graph, NEW.graph))
        USING ERRCODE = 'feature_not_supported';
    ELSIF TG_OP = 'DELETE' THEN
        DELETE FROM waybase_store.edges
        WHERE graph_id = g.id AND id = OLD.id AND (source, target, cost, reverse_cost)
              IS NOT DISTINCT FROM (OLD.source, OLD.target, OLD.cost, CASE WHEN g.directed THEN OLD.reverse_cost END);
        IF FOUND THEN
            RETURN OLD;
        END IF;
        PERFORM waybase_store.pass_over(OLD.graph, xmin) FROM waybase_store.edges WHERE graph_id = g.id AND id = OLD.id;
        RETURN NULL;
    END IF;

    IF TG_OP = 'INSERT' AND NEW.id IS NULL THEN
        SELECT coalesce(max(id), 0) + 1 INTO NEW.id FROM waybase_store.edges WHERE graph_id = g.id;
    END IF;
    IF num_nulls(NEW.id, NEW.source, NEW.target) > 0 THEN
        RAISE 'An edge of % needs an id, a source and a target.', quote_literal(NEW.graph) USING ERRCODE = 'not_null_violation';
    END IF;
    IF least(NEW.cost, NEW.reverse_cost) <= 0 OR greatest(NEW.cost, NEW.reverse_cost) > 1e290
       OR NOT g.directed AND NEW.reverse_cost IS DISTINCT FROM OLD.reverse_cost THEN
        NEW := waybase_store.with_stored_costs(OLD, NEW, g.directed);
    ELSIF NOT g.directed THEN
        NEW.reverse_cost := NEW.cost;
    END IF;

    IF TG_OP = 'UPDATE' AND describes THEN
        details := waybase_store.details_of(g.id, OLD.id);
        IF (coalesce(details.attributes, '{}'), waybase_store.line_text(details.line)) IS DISTINCT FROM (OLD.attributes, OLD.geometry)
           OR details.length <> OLD.length OR details.line IS NULL THEN
            PERFORM waybase_store.pass_over(OLD.graph, details.written_by);
            RETURN NULL;
        END IF;
    END IF;
    IF TG_OP = 'INSERT' THEN
        INSERT INTO waybase_store.edges
        VALUES (g.id, NEW.id, NEW.source, NEW.target, NEW.cost, CASE WHEN g.directed THEN NEW.reverse_cost END);
    ELSIF current_setting('waybase.statements', true) LIKE '%r%' OR moves
          OR (NEW.id, NEW.cost, NEW.reverse_cost) IS DISTINCT FROM (OLD.id, OLD.cost, OLD.reverse_cost) THEN
        UPDATE waybase_store.edges SET cost = NEW.cost, reverse_cost = CASE WHEN g.directed THEN NEW.reverse_cost END
        WHERE graph_id = g.id AND id = OLD.id AND (source, target, cost, reverse_cost)
              IS NOT DISTINCT FROM (OLD.source, OLD.target, OLD.cost, CASE WHEN g.directed THEN OLD.reverse_cost END);
        IF NOT FOUND THEN
            PERFORM waybase_store.pass_over(OLD.graph, xmin) FROM waybase_store.edges WHERE graph_id = g.id AND id = OLD.id;
            RETURN NULL;
        ELSIF moves OR NEW.id <> OLD.id THEN  -- apart, so that a change of costs fires no trigger for these columns
            UPDATE waybase_store.edges SET id = NEW.id, source = NEW.source, target = NEW.target
            WHERE graph_id = g.id AND id = OLD.id;
        END IF;
    END IF;

    IF moves THEN
        SELECT ARRAY[a.x, a.y, b.x, b.y] INTO line FROM waybase_store.nodes a, waybase_store.nodes b
        WHERE (a.graph_id, a.id, b.graph_id, b.id) = (g.id, NEW.source, g.id, NEW.target);
        IF NOT FOUND THEN
            INSERT INTO waybase_store.nodes (graph_id, id) VALUES (g.id, NEW.source), (g.id, NEW.target) ON CONFLICT DO NOTHING;
        END IF;
    END IF;
    IF describes THEN
        PERFORM waybase_store.write_details(g.id, OLD, NEW);
    END IF;
    -- The rest is for RETURNING.
    IF TG_OP = 'INSERT' AND NOT describes THEN
        NEW.attributes := '{}';
        NEW.length := waybase_store.straight_length(line[1], line[2], line[3], line[4], g.geographic, g.metres_per_unit);
        NEW.geometry := waybase_store.line_text(line);
    ELSIF moves OR describes THEN
        details := waybase_store.details_of(g.id, NEW.id);
        NEW.attributes := coalesce(details.attributes, '{}');
        NEW.length := details.length;
        NEW.geometry := waybase_store.line_text(details.line);
    END IF;
    RETURN NEW;
END $$;

-- An update that sets one of these columns raises the revision even if their values stay. One of details alone does not.
CREATE TRIGGER begin_revision BEFORE UPDATE OF id, source, target, cost, reverse_cost ON waybase.edges
EXECUTE FUNCTION waybase_store.mark_statement('r');
CREATE TRIGGER end_revision AFTER UPDATE OF id, source, target, cost, reverse_cost ON waybase.edges
EXECUTE FUNCTION waybase_store.mark_statement('r');
