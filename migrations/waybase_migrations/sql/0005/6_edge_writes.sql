-- Writes to waybase.edges.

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
    edge.cost := waybase_store.stored_cost(
        edge.cost, (directed OR sets_reverse) AND (is_new OR edge.cost = -1), 'cost' || of_edge
    );
    edge.reverse_cost := waybase_store.stored_cost(
        edge.reverse_cost, is_new OR edge.reverse_cost = -1, 'reverse_cost' || of_edge
    );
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
    g waybase_store.graphs;
    moves boolean := (NEW.source, NEW.target) IS DISTINCT FROM (OLD.source, OLD.target);
    describes boolean := (NEW.attributes, NEW.length, NEW.geometry) IS DISTINCT FROM (OLD.attributes, OLD.length, OLD.geometry);
    details record;
    line float8[];
    is_revised boolean;
BEGIN
    -- After a statement's first row this finds the graph, whose lock is then held already.
    SELECT id, kind, directed, geographic, metres_per_unit INTO g.id, g.kind, g.directed, g.geographic, g.metres_per_unit
    FROM waybase_store.graphs
    WHERE name = coalesce(OLD.graph, NEW.graph) AND waybase_store.is_revised(changed_in, changed_at);
    is_revised := FOUND;
    IF NOT FOUND OR TG_OP = 'UPDATE' AND NEW.graph IS DISTINCT FROM OLD.graph THEN
        g := waybase_store.written_graph(OLD.graph, NEW.graph, TG_OP);
    END IF;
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
        IF details.line IS NULL OR coalesce(details.attributes, '{}') <> OLD.attributes OR details.length <> OLD.length
           OR waybase_store.line_text(details.line) IS DISTINCT FROM OLD.geometry THEN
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
        ELSIF NOT is_revised THEN
            PERFORM waybase_store.raise_revisions(ARRAY[g.id]);
        END IF;
        IF moves OR NEW.id <> OLD.id THEN  -- apart, so that a change of costs fires no trigger for these columns
            UPDATE waybase_store.edges SET id = NEW.id, source = NEW.source, target = NEW.target
            WHERE graph_id = g.id AND id = OLD.id;
        END IF;
    END IF;

    IF moves THEN
        line := waybase_store.line_between(g.id, NEW.source, NEW.target);
        IF line IS NULL THEN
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

-- write_edge raises the revision itself when it updates, which saves a query for each row.
CREATE OR REPLACE TRIGGER note_update AFTER UPDATE ON waybase_store.edges REFERENCING NEW TABLE AS changed_rows
WHEN (pg_trigger_depth() = 0 OR waybase_store.is_writing() IS NOT TRUE) EXECUTE FUNCTION waybase_store.note_rows();

-- An update that sets one of these columns raises the revision even if their values stay. One of details alone does not.
CREATE TRIGGER begin_revision BEFORE UPDATE OF id, source, target, cost, reverse_cost ON waybase.edges
EXECUTE FUNCTION waybase_store.mark_statement('r');
CREATE TRIGGER end_revision AFTER UPDATE OF id, source, target, cost, reverse_cost ON waybase.edges
EXECUTE FUNCTION waybase_store.mark_statement('r');
