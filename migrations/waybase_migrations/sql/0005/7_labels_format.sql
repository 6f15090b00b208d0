-- The id of the newest labels that were built from the graph as it is now. The routing functions read their
-- tables directly, so labels in any other format are refused.
CREATE OR REPLACE FUNCTION waybase_store.fresh_labels(graph text) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    labels record;
    in_command text;
BEGIN
    SELECT i.id, i.name, i.format, i.revision, g.revision AS graph_revision INTO labels
    FROM waybase_store.graphs g
    JOIN waybase_store.indexes i ON i.graph_id = g.id
    WHERE g.name = graph AND i.kind = 'labels'
    ORDER BY i.revision = g.revision DESC, i.id DESC
    LIMIT 1;
    IF labels.revision = labels.graph_revision AND labels.format = 1 THEN
        RETURN labels.id;
    END IF;

    in_command := CASE
        WHEN graph ~ '^[\w@%+=:,./-]+$' THEN graph
        ELSE format($q$'%s'$q$, replace(graph, $q$'$q$, $q$'\''$q$))  -- quoted for a shell
    END;
    IF labels.revision = labels.graph_revision THEN
        RAISE 'The index % has format %, and the functions of this database read format 1. Run: %',
            quote_literal(labels.name), labels.format, format('waybase build %s labels', in_command)
        USING ERRCODE = 'WB002';
    ELSIF FOUND THEN
        RAISE 'The index % is stale: it was built from revision % of %, which is now at revision %. Run: %',
            quote_literal(labels.name), labels.revision, quote_literal(graph), labels.graph_revision,
            format('waybase build %s --stale', in_command)
        USING ERRCODE = 'WB002';
    END IF;
    PERFORM waybase_store.graph_named(graph);
    RAISE 'The graph % has no labels index. Run: waybase build % labels', quote_literal(graph), in_command
    USING ERRCODE = 'WB001';
END $$;
