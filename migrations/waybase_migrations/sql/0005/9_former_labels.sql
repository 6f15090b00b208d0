-- The labels that a replaced graph no longer has. Stored matrices and runs name nodes by id, so such a label's id is
-- never given to another, and the label gets it back if it returns.

CREATE TABLE waybase_store.former_labels (
    graph_id integer,
    id bigint,
    label text NOT NULL,
    PRIMARY KEY (graph_id, id)
);

CREATE TRIGGER delete_former_labels AFTER DELETE ON waybase_store.graphs
FOR EACH ROW EXECUTE FUNCTION waybase_store.delete_children('former_labels', 'graph_id');
