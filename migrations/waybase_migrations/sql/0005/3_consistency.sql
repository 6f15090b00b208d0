-- Turns and details always fit their edges, whichever way the edges are written.

-- Whether each edge starts where the one before it ends, if the first ends at via. With open_only, each must also be
-- open in the direction of travel.
CREATE FUNCTION waybase_store.turn_fits(graph integer, edge_ids bigint[], via bigint, open_only boolean DEFAULT false)
RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
DECLARE
    node bigint := via;
    edge_id bigint;
    e waybase_store.edges;
    is_first boolean := true;
BEGIN
    FOREACH edge_id IN ARRAY edge_ids LOOP
        SELECT * INTO e FROM waybase_store.edges WHERE graph_id = graph AND id = edge_id;
        IF (node IN (e.source, e.target)) IS NOT TRUE THEN
            RETURN false;
        END IF;
        IF open_only AND e.source <> e.target
           AND (CASE WHEN (node = e.target) = is_first THEN e.cost ELSE e.reverse_cost END) IS NULL THEN
            RETURN false;
        END IF;
        IF NOT is_first THEN
            node := CASE WHEN node = e.source THEN e.target ELSE e.source END;
        END IF;
        is_first := false;
    END LOOP;
    RETURN true;
END $$;

CREATE FUNCTION waybase_store.refuse_turn(graph integer, edge_ids bigint[], via bigint) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    graph_name text := (SELECT quote_literal(name) FROM waybase_store.graphs WHERE id = graph);
    missing text;
    listed text;
BEGIN
    SELECT min(coalesce(step.id::text, 'NULL')) FILTER (WHERE e.id IS NULL),
           string_agg(format('%s (from %s to %s)', e.id, e.source, e.target), ', ' ORDER BY step.position)
    INTO missing, listed
    FROM unnest(edge_ids) WITH ORDINALITY AS step (id, position)
    LEFT JOIN waybase_store.edges e ON e.graph_id = graph AND e.id = step.id;
    IF missing IS NOT NULL THEN
        RAISE 'The graph % has no edge %, which the turn over % names.', graph_name, missing, edge_ids
        USING ERRCODE = 'invalid_parameter_value';
    END IF;
    RAISE 'The edges % of % do not meet%. A turn lists edges in the order of travel.',
        listed, graph_name, coalesce(' in that order with the first two at node ' || via, ' in that order')
    USING ERRCODE = 'invalid_parameter_value';
END $$;

CREATE FUNCTION waybase_store.check_turns() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET jit = off AS $$
BEGIN
    PERFORM waybase_store.refuse_turn(graph_id, edges, via)
    FROM new_rows WHERE NOT waybase_store.turn_fits(graph_id, edges, via);
    RETURN NULL;
END $$;

CREATE TRIGGER check_insert AFTER INSERT ON waybase_store.turns REFERENCING NEW TABLE AS new_rows
EXECUTE FUNCTION waybase_store.check_turns();
CREATE TRIGGER check_update AFTER UPDATE ON waybase_store.turns REFERENCING NEW TABLE AS new_rows
EXECUTE FUNCTION waybase_store.check_turns();

-- The turns that run over any of these edges.
CREATE FUNCTION waybase_store.turns_over(graph integer, edge_ids bigint[]) RETURNS bigint[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    -- One search of the index for each edge: a search for all of them at once takes quadratic time.
    RETURN ARRAY(
        SELECT DISTINCT t.id
        FROM unnest(edge_ids) AS edge_id,
             LATERAL (SELECT graph_id, id FROM waybase_store.turns WHERE edges @> ARRAY[edge_id] OFFSET 0) t
        WHERE t.graph_id = graph
    );
END $$;

-- This raises the revision too, in place of note_rows, which saves a query for each row that a view deletes.
CREATE FUNCTION waybase_store.follow_deleted_edges() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET jit = off AS $$
DECLARE
    graph record;
    edge_ids bigint[];
    turn_ids bigint[];
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        DELETE FROM waybase_store.turns;
        DELETE FROM waybase_store.edge_details;
        RETURN NULL;
    END IF;
    FOR graph IN
        SELECT g.id, waybase_store.is_revised(changed_in, changed_at), has_turns, has_details
        FROM waybase_store.graphs g, LATERAL (
            SELECT EXISTS (SELECT FROM waybase_store.turns WHERE graph_id = g.id OFFSET 0),
                   EXISTS (SELECT FROM waybase_store.edge_details WHERE graph_id = g.id OFFSET 0)
        ) AS _ (has_turns, has_details)
        WHERE g.id = ANY (ARRAY(SELECT DISTINCT graph_id FROM old_rows))
    LOOP
        IF NOT graph.is_revised THEN
            PERFORM waybase_store.raise_revisions(ARRAY[graph.id]);
        END IF;
        CONTINUE WHEN NOT (graph.has_turns OR graph.has_details);
        edge_ids := ARRAY(SELECT id FROM old_rows WHERE graph_id = graph.id);
        turn_ids := CASE WHEN graph.has_turns THEN waybase_store.turns_over(graph.id, edge_ids) END;
        IF turn_ids <> '{}' THEN
            DELETE FROM waybase_store.turns WHERE graph_id = graph.id AND id = ANY (turn_ids);
        END IF;
        IF graph.has_details THEN
            DELETE FROM waybase_store.edge_details WHERE graph_id = graph.id AND id = ANY (edge_ids);
        END IF;
    END LOOP;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER note_delete AFTER DELETE ON waybase_store.edges REFERENCING OLD TABLE AS old_rows
EXECUTE FUNCTION waybase_store.follow_deleted_edges();
CREATE TRIGGER follow_truncate AFTER TRUNCATE ON waybase_store.edges
EXECUTE FUNCTION waybase_store.follow_deleted_edges();

CREATE FUNCTION waybase_store.reversed_shape(shape float8[]) RETURNS float8[] LANGUAGE sql IMMUTABLE STRICT
RETURN ARRAY(SELECT shape[i] FROM generate_subscripts(shape, 1) i ORDER BY (i + 1) / 2 DESC, i);

-- An edge that gets another id keeps its turns and details, and so does one whose ends are exchanged. An edge that
-- gets other ends loses its length, its shape and the turns that no longer fit.
CREATE FUNCTION waybase_store.follow_changed_edge() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET jit = off AS $$
DECLARE
    turn_ids bigint[] := waybase_store.turns_over(OLD.graph_id, ARRAY[OLD.id]);
BEGIN
    DELETE FROM waybase_store.turns
    WHERE graph_id = OLD.graph_id AND id = ANY (turn_ids)
      AND NOT waybase_store.turn_fits(graph_id, array_replace(edges, OLD.id, NEW.id), via);
    IF NEW.id <> OLD.id THEN
        UPDATE waybase_store.turns SET edges = array_replace(edges, OLD.id, NEW.id)
        WHERE graph_id = OLD.graph_id AND id = ANY (turn_ids);
        UPDATE waybase_store.edge_details SET id = NEW.id WHERE graph_id = OLD.graph_id AND id = OLD.id;
        PERFORM waybase_store.renew_tokens(ARRAY[OLD.graph_id], false, true);
    END IF;

    IF (NEW.source, NEW.target) = (OLD.source, OLD.target) THEN
        RETURN NULL;
    ELSIF (NEW.source, NEW.target) = (OLD.target, OLD.source) THEN
        UPDATE waybase_store.edge_details SET shape = waybase_store.reversed_shape(shape)
        WHERE graph_id = NEW.graph_id AND id = NEW.id;
    ELSE
        DELETE FROM waybase_store.edge_details WHERE graph_id = NEW.graph_id AND id = NEW.id AND attributes IS NULL;
        UPDATE waybase_store.edge_details SET length = NULL, shape = NULL WHERE graph_id = NEW.graph_id AND id = NEW.id;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER follow_update AFTER UPDATE OF id, source, target ON waybase_store.edges FOR EACH ROW
WHEN ((OLD.id, OLD.source, OLD.target) <> (NEW.id, NEW.source, NEW.target))
EXECUTE FUNCTION waybase_store.follow_changed_edge();

REVOKE ALL ON FUNCTION waybase_store.check_turns, waybase_store.follow_deleted_edges, waybase_store.follow_changed_edge
FROM PUBLIC;
