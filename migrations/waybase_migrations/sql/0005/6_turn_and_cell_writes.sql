-- Writes to waybase.turns and waybase.cells.

-- The node at which a turn passes from its first edge to its second. If they meet at both ends, the directions in which
-- they are open may still settle it.
CREATE FUNCTION waybase_store.inferred_via(graph integer, turn waybase.turns) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    fitting bigint[];
    drivable bigint[];
BEGIN
    SELECT array_agg(DISTINCT via), array_agg(DISTINCT via) FILTER (WHERE waybase_store.turn_fits(graph, turn.edges, via, true))
    INTO fitting, drivable
    FROM waybase_store.edges e, unnest(ARRAY[e.source, e.target]) AS via
    WHERE e.graph_id = graph AND e.id = turn.edges[1] AND waybase_store.turn_fits(graph, turn.edges, via);
    IF fitting IS NULL THEN
        PERFORM waybase_store.refuse_turn(graph, turn.edges, NULL);
    ELSIF cardinality(fitting) = 1 THEN
        RETURN fitting[1];
    ELSIF cardinality(drivable) = 1 THEN
        RETURN drivable[1];
    END IF;
    RAISE 'The edges % and % of % meet at node % and at node %. Give one of them as via.',
        turn.edges[1], turn.edges[2], quote_literal(turn.graph), fitting[1], fitting[2]
    USING ERRCODE = 'invalid_parameter_value';
END $$;

CREATE FUNCTION waybase_store.write_turn() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off AS $$
DECLARE
    g waybase_store.graphs := waybase_store.written_graph(OLD.graph, NEW.graph, TG_OP);
BEGIN
    IF g.kind = 'map' THEN
        RAISE 'The graph % is a map, and only a network has turns.', quote_literal(coalesce(OLD.graph, NEW.graph))
        USING ERRCODE = 'feature_not_supported';
    END IF;
    IF TG_OP <> 'DELETE' THEN
        IF (cardinality(NEW.edges) >= 2 AND array_ndims(NEW.edges) = 1) IS NOT TRUE THEN
            RAISE 'A turn of % needs a list of two or more edges, not %.', quote_literal(NEW.graph), quote_nullable(NEW.edges)
            USING ERRCODE = 'check_violation';
        END IF;
        NEW.edges := NEW.edges[:];  -- numbered from 1
        NEW.cost := waybase_store.stored_cost(
            NEW.cost, NEW.cost = -1, format('cost of the turn over %s of %L', NEW.edges, NEW.graph)
        );
        IF NEW.via IS NULL OR NEW.via = OLD.via AND NOT waybase_store.turn_fits(g.id, NEW.edges, NEW.via) THEN
            NEW.via := waybase_store.inferred_via(g.id, NEW);
        END IF;
    END IF;

    IF TG_OP = 'INSERT' THEN
        NEW.id := coalesce(NEW.id, (SELECT max(id) + 1 FROM waybase_store.turns WHERE graph_id = g.id), 1);
        INSERT INTO waybase_store.turns VALUES (g.id, NEW.id, NEW.edges, NEW.via, NEW.cost);
    ELSIF TG_OP = 'UPDATE' THEN
        UPDATE waybase_store.turns SET id = NEW.id, edges = NEW.edges, via = NEW.via, cost = NEW.cost
        WHERE graph_id = g.id AND id = OLD.id AND (edges, via, cost) IS NOT DISTINCT FROM (OLD.edges, OLD.via, OLD.cost);
    ELSE
        DELETE FROM waybase_store.turns
        WHERE graph_id = g.id AND id = OLD.id AND (edges, via, cost) IS NOT DISTINCT FROM (OLD.edges, OLD.via, OLD.cost);
    END IF;
    IF FOUND THEN
        RETURN CASE TG_OP WHEN 'DELETE' THEN OLD ELSE NEW END;
    END IF;
    PERFORM waybase_store.pass_over(OLD.graph, xmin) FROM waybase_store.turns WHERE graph_id = g.id AND id = OLD.id;
    RETURN NULL;
END $$;

CREATE TRIGGER write_turn INSTEAD OF INSERT OR UPDATE OR DELETE ON waybase.turns
FOR EACH ROW EXECUTE FUNCTION waybase_store.write_turn();
REVOKE ALL ON FUNCTION waybase_store.write_turn FROM PUBLIC;

CREATE OR REPLACE FUNCTION waybase_store.write_cell() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off AS $$
DECLARE
    graph integer := (waybase_store.lock_graph(OLD.graph)).id;
BEGIN
    IF (NEW.graph, NEW.id, NEW.x, NEW.y) IS DISTINCT FROM (OLD.graph, OLD.id, OLD.x, OLD.y) THEN
        RAISE 'Only the cost of a cell can change.' USING ERRCODE = 'feature_not_supported';
    END IF;
    IF NEW.cost <= 0 OR NEW.cost > 1e290 THEN
        NEW.cost := waybase_store.stored_cost(
            NEW.cost, NEW.cost = -1, format('cost of the cell %s,%s of %L', OLD.x, OLD.y, OLD.graph)
        );
    END IF;
    UPDATE waybase_store.cell_rows SET costs[OLD.x + 1] = coalesce(NEW.cost, 'Infinity')
    WHERE graph_id = graph AND y = OLD.y AND costs[OLD.x + 1] = coalesce(OLD.cost, 'Infinity');
    IF FOUND THEN
        RETURN NEW;
    END IF;
    PERFORM waybase_store.pass_over(OLD.graph, xmin) FROM waybase_store.cell_rows WHERE graph_id = graph AND y = OLD.y;
    RETURN NULL;
END $$;
