-- The views of graphs. In each writable one, the branches over locked_graphs give the latest rows to a statement whose
-- snapshot is behind, as 4_write_locks.sql explains. They come first, so that they take the locks.

CREATE FUNCTION waybase_store.lag_of(graph text, seen_write uuid, seen_edge_ids uuid) RETURNS text
LANGUAGE sql PARALLEL SAFE
RETURN CASE WHEN waybase_store.is_writing() THEN waybase_store.snapshot_lag(graph, seen_write, seen_edge_ids) ELSE 'none' END;

CREATE OR REPLACE VIEW waybase.cells AS
SELECT g.name AS graph, cell.id, cell.x, y, cell.cost
FROM waybase_store.locked_graphs g, waybase_store.latest_row_numbers(g.id) AS y, waybase_store.latest_cells(g.id, y) AS cell
WHERE waybase_store.is_writing() AND g.lag <> 'none'
UNION ALL
SELECT g.name, r.y::bigint * g.width + cell.position - 1, (cell.position - 1)::integer, r.y, nullif(cell.cost, 'Infinity')
FROM waybase_store.graphs g
JOIN waybase_store.cell_rows r ON r.graph_id = g.id
CROSS JOIN unnest(r.costs) WITH ORDINALITY AS cell (cost, position)
WHERE waybase_store.lag_of(g.name, g.write_token, g.edge_ids_token) NOT IN ('values', 'ids');

CREATE OR REPLACE VIEW waybase.nodes AS
SELECT g.name AS graph, n.id, n.label, n.x, n.y
FROM waybase_store.graphs g
JOIN waybase_store.nodes n ON n.graph_id = g.id
UNION ALL
SELECT g.name, r.y::bigint * g.width + cell.position - 1, NULL::text, (cell.position - 1)::float8, r.y::float8
FROM waybase_store.graphs g
JOIN waybase_store.cell_rows r ON r.graph_id = g.id
CROSS JOIN unnest(r.costs) WITH ORDINALITY AS cell (cost, position)
WHERE cell.cost < 'Infinity';

-- A map's edges are worked out square by square:   a b
--                                                  c d
-- The details are outside the union, so they are looked up only where they are named, and after any join.
CREATE OR REPLACE VIEW waybase.edges AS
SELECT e.graph, e.id, e.source, e.target, e.cost, e.reverse_cost,
       coalesce(CASE
           WHEN e.origin = 'latest' THEN (waybase_store.latest_details(e.graph_id, e.id)).attributes
           WHEN e.origin = 'network' THEN waybase_store.stored_attributes(e.graph_id, e.id)
       END, '{}') AS attributes,
       CASE e.origin
           WHEN 'latest' THEN (waybase_store.latest_details(e.graph_id, e.id)).length
           WHEN 'map' THEN CASE WHEN e.id % 4 < 2 THEN 1 ELSE sqrt(2::float8) END
           ELSE coalesce(
               waybase_store.stored_length(e.graph_id, e.id),
               waybase_store.length_between(e.graph_id, e.source, e.target, e.geographic, e.metres_per_unit)
           )
       END AS length,
       waybase_store.line_text(CASE e.origin
           WHEN 'latest' THEN (waybase_store.latest_details(e.graph_id, e.id)).line
           WHEN 'map' THEN ARRAY[e.source % e.width, e.source / e.width, e.target % e.width, e.target / e.width]::float8[]
           ELSE coalesce(
               waybase_store.stored_shape(e.graph_id, e.id),
               waybase_store.line_between(e.graph_id, e.source, e.target)
           )
       END) AS geometry
FROM (
    SELECT g.name AS graph, latest.*, 'latest' AS origin, g.id AS graph_id,
           NULL::boolean AS geographic, NULL::float8 AS metres_per_unit, NULL::integer AS width
    FROM waybase_store.locked_graphs g
    CROSS JOIN LATERAL (
        -- A row that nobody has updated or deleted has no xmax, and is the latest.
        SELECT seen.id, (edge).source, (edge).target, (edge).cost,
               CASE WHEN g.directed THEN (edge).reverse_cost ELSE (edge).cost END AS reverse_cost
        FROM waybase_store.edges seen, LATERAL (
            SELECT CASE WHEN seen.xmax = 0 THEN seen ELSE waybase_store.latest_edge(g.id, seen.id) END
        ) AS _ (edge)
        WHERE g.lag = 'values' AND seen.graph_id = g.id AND (edge).graph_id - seen.graph_id = 0
        UNION ALL
        SELECT * FROM waybase_store.latest_edges(g.id) WHERE g.lag = 'ids'
    ) latest
    WHERE waybase_store.is_writing() AND g.lag <> 'none'
    UNION ALL
    SELECT g.name, e.id, e.source, e.target, e.cost, CASE WHEN g.directed THEN e.reverse_cost ELSE e.cost END,
           'network', g.id, g.geographic, g.metres_per_unit, NULL
    FROM waybase_store.graphs g
    JOIN waybase_store.edges e ON e.graph_id = g.id
    WHERE waybase_store.lag_of(g.name, g.write_token, g.edge_ids_token) NOT IN ('values', 'ids')
    UNION ALL
    SELECT g.name, 4 * move.source + move.direction, move.source, move.target, move.cost, move.cost,
           'map', g.id, NULL, NULL, g.width
    FROM waybase_store.graphs g
    JOIN waybase_store.cell_rows above ON above.graph_id = g.id
    LEFT JOIN waybase_store.cell_rows below ON below.graph_id = above.graph_id AND below.y = above.y + 1
    CROSS JOIN unnest(above.costs, above.costs[2:], below.costs, below.costs[2:])
               WITH ORDINALITY AS square (a, b, c, d, position)
    CROSS JOIN LATERAL (
        SELECT above.y::bigint * g.width + square.position - 1, (a + b + c + d) / 4 * sqrt(2::float8)
    ) AS _ (cell, diagonal)
    CROSS JOIN LATERAL (
        VALUES (0, cell, cell + 1, (a + b) / 2),
               (1, cell, cell + g.width, (a + c) / 2),
               (2, cell, cell + g.width + 1, diagonal),
               (3, cell + 1, cell + g.width, diagonal)
    ) AS move (direction, source, target, cost)
    WHERE move.cost < 'Infinity' AND 2 * move.direction < g.moves
      AND waybase_store.lag_of(g.name, g.write_token, g.edge_ids_token) <> 'ids'
) e;
COMMENT ON VIEW waybase.edges IS
    'Every edge. A cost is NULL where that direction is absent, and geometry is WKT. A network''s edges may be '
    'inserted, updated and deleted.';

CREATE VIEW waybase.turns AS
SELECT g.name AS graph, t.id, t.edges, t.via, t.cost
FROM waybase_store.locked_graphs g, waybase_store.latest_turns(g.id) t
WHERE waybase_store.is_writing() AND g.lag <> 'none'
UNION ALL
SELECT g.name, t.id, t.edges, t.via, t.cost
FROM waybase_store.graphs g
JOIN waybase_store.turns t ON t.graph_id = g.id
WHERE waybase_store.lag_of(g.name, g.write_token, g.edge_ids_token) NOT IN ('values', 'ids');
COMMENT ON VIEW waybase.turns IS
    'Every turn. A route that runs through the edges in order, passing from the first to the second at the node via, '
    'pays the cost, or is forbidden if the cost is NULL. Turns may be inserted, updated and deleted.';

CREATE OR REPLACE VIEW waybase.graphs AS
SELECT g.name AS graph, g.kind, g.directed,
       coalesce(g.node_count, (SELECT count(*) FROM waybase.nodes n WHERE n.graph = g.name)) AS node_count,
       coalesce(g.edge_count, (SELECT count(*) FROM waybase.edges e WHERE e.graph = g.name)) AS edge_count,
       g.revision, g.geographic, g.width, g.height, g.moves, g.source, g.understood, g.changed_at, g.crs, g.cost_unit
FROM waybase_store.graphs g;
COMMENT ON VIEW waybase.graphs IS
    'Every graph: a map or a network. A write to its edges'' ends or costs, its turns or its cells raises its revision.';

DO $$
DECLARE
    writable text;
BEGIN
    FOREACH writable IN ARRAY ARRAY['edges', 'cells', 'turns'] LOOP
        EXECUTE format($sql$
            CREATE TRIGGER begin_write BEFORE UPDATE OR DELETE ON waybase.%1$I
            EXECUTE FUNCTION waybase_store.mark_statement('w');
            CREATE TRIGGER end_write AFTER UPDATE OR DELETE ON waybase.%1$I
            EXECUTE FUNCTION waybase_store.mark_statement('w');
        $sql$, writable);
    END LOOP;
END $$;
