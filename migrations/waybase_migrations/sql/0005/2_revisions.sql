-- What a write changes in the graph's own row. A transaction changes each token once, because every further update of
-- that row would leave a dead version for the rest of the transaction to step over.

-- The value that this transaction gives to a graph's details_token, edge_ids_token and write_token.
CREATE FUNCTION waybase_store.own_token(graph_id integer) RETURNS uuid LANGUAGE sql STABLE
RETURN encode(
    substr(sha256(xid8send(pg_current_xact_id()) || timestamptz_send(now()) || int4send(graph_id)), 1, 16), 'hex'
)::uuid;

-- Whether this transaction has raised the revision of a graph, and so holds the lock on its row.
CREATE FUNCTION waybase_store.is_revised(changed_in bigint, changed_at timestamptz) RETURNS boolean LANGUAGE sql STABLE
RETURN changed_at = now() AND changed_in = pg_current_xact_id()::text::bigint;

CREATE OR REPLACE FUNCTION waybase_store.raise_revisions(graph_ids integer[]) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    UPDATE waybase_store.graphs
    SET revision = revision + 1, token = gen_random_uuid(), changed_in = pg_current_xact_id()::text::bigint,
        changed_at = now(), node_count = NULL, edge_count = NULL, write_token = waybase_store.own_token(id)
    WHERE id = ANY (graph_ids) AND NOT waybase_store.is_revised(changed_in, changed_at);
END $$;

-- A write to a view fires this once for each row, so it is one query, which finds nothing to do after the first row.
CREATE FUNCTION waybase_store.note_rows() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM waybase_store.raise_revisions(ARRAY[id])
    FROM waybase_store.graphs
    WHERE id = ANY (ARRAY(SELECT DISTINCT graph_id FROM changed_rows))
      AND NOT waybase_store.is_revised(changed_in, changed_at);
    RETURN NULL;
END $$;

CREATE FUNCTION waybase_store.refuse_move() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE 'A row cannot move to another graph.' USING ERRCODE = 'feature_not_supported';
END $$;

DO $$
DECLARE
    part text;
BEGIN
    FOREACH part IN ARRAY ARRAY['nodes', 'edges', 'cell_rows', 'turns'] LOOP
        EXECUTE format($sql$
            CREATE OR REPLACE TRIGGER note_insert AFTER INSERT ON waybase_store.%1$I REFERENCING NEW TABLE AS changed_rows
            EXECUTE FUNCTION waybase_store.note_rows();
            CREATE OR REPLACE TRIGGER note_update AFTER UPDATE ON waybase_store.%1$I REFERENCING NEW TABLE AS changed_rows
            EXECUTE FUNCTION waybase_store.note_rows();
            CREATE OR REPLACE TRIGGER note_delete AFTER DELETE ON waybase_store.%1$I REFERENCING OLD TABLE AS changed_rows
            EXECUTE FUNCTION waybase_store.note_rows();
            CREATE OR REPLACE TRIGGER note_truncate AFTER TRUNCATE ON waybase_store.%1$I
            EXECUTE FUNCTION waybase_store.note_change();
            CREATE TRIGGER refuse_move AFTER UPDATE OF graph_id ON waybase_store.%1$I FOR EACH ROW
            WHEN (OLD.graph_id <> NEW.graph_id) EXECUTE FUNCTION waybase_store.refuse_move();
        $sql$, part);
    END LOOP;
END $$;

CREATE TRIGGER note_units AFTER UPDATE OF crs, metres_per_unit, cost_unit ON waybase_store.graphs
FOR EACH ROW EXECUTE FUNCTION waybase_store.note_change();

CREATE FUNCTION waybase_store.renew_tokens(graph_ids integer[], details boolean, edge_ids boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE waybase_store.graphs g
    SET write_token = own.token,
        details_token = CASE WHEN details THEN own.token ELSE details_token END,
        edge_ids_token = CASE WHEN edge_ids THEN own.token ELSE edge_ids_token END
    FROM unnest(graph_ids) AS graph_id, waybase_store.own_token(graph_id) AS own (token)
    WHERE g.id = graph_id
      AND (write_token <> own.token OR details AND details_token <> own.token OR edge_ids AND edge_ids_token <> own.token);
END $$;

-- Details raise no revision, so indexes stay fresh.
CREATE FUNCTION waybase_store.note_details() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        PERFORM waybase_store.renew_tokens(ARRAY(SELECT id FROM waybase_store.graphs), true, false);
    ELSIF TG_OP = 'UPDATE' THEN
        PERFORM waybase_store.renew_tokens(
            ARRAY[OLD.graph_id, NEW.graph_id],
            (OLD.graph_id, OLD.id, OLD.length, OLD.shape) IS DISTINCT FROM (NEW.graph_id, NEW.id, NEW.length, NEW.shape),
            false
        );
    ELSE
        PERFORM waybase_store.renew_tokens(ARRAY[graph_id], bool_or(num_nonnulls(length, shape) > 0), false)
        FROM changed_rows GROUP BY graph_id;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER note_insert AFTER INSERT ON waybase_store.edge_details REFERENCING NEW TABLE AS changed_rows
EXECUTE FUNCTION waybase_store.note_details();
CREATE TRIGGER note_update AFTER UPDATE ON waybase_store.edge_details
FOR EACH ROW EXECUTE FUNCTION waybase_store.note_details();
CREATE TRIGGER note_delete AFTER DELETE ON waybase_store.edge_details REFERENCING OLD TABLE AS changed_rows
EXECUTE FUNCTION waybase_store.note_details();
CREATE TRIGGER note_truncate AFTER TRUNCATE ON waybase_store.edge_details EXECUTE FUNCTION waybase_store.note_details();

CREATE FUNCTION waybase_store.note_new_edges() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM waybase_store.raise_revisions(ARRAY[id]), waybase_store.renew_tokens(ARRAY[id], false, true)
    FROM waybase_store.graphs
    WHERE id = ANY (ARRAY(SELECT DISTINCT graph_id FROM new_rows)) AND edge_ids_token <> waybase_store.own_token(id);
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER note_insert AFTER INSERT ON waybase_store.edges REFERENCING NEW TABLE AS new_rows
EXECUTE FUNCTION waybase_store.note_new_edges();

REVOKE ALL ON FUNCTION waybase_store.note_rows, waybase_store.note_details, waybase_store.note_new_edges FROM PUBLIC;
