-- On a graph with turns, the views of indexes have a row for each search node. They give the user's node at which it
-- lies, and the edge by which it is reached or left. Without turns the search node is the node, and the edge is NULL.

CREATE OR REPLACE VIEW waybase.regions AS
SELECT i.graph, i.index_name, coalesce(s.node, r.node) AS node, r.region, i.stale, r.node AS search_node, s.edge
FROM waybase_store.named_indexes i
JOIN waybase_store.regions r ON r.index_id = i.id
LEFT JOIN waybase_store.search_nodes s ON (s.index_id, s.id) = (i.id, r.node);

CREATE OR REPLACE VIEW waybase.portals AS
SELECT i.graph, i.index_name, coalesce(s.node, p.node) AS node, i.stale, p.node AS search_node, s.edge
FROM waybase_store.named_indexes i
JOIN waybase_store.portals p ON p.index_id = i.id
LEFT JOIN waybase_store.search_nodes s ON (s.index_id, s.id) = (i.id, p.node);

CREATE OR REPLACE VIEW waybase.swamp_labels AS
SELECT i.graph, i.index_name, coalesce(s.node, l.node) AS node, l.swamp, l.level, i.stale, l.node AS search_node, s.edge
FROM waybase_store.named_indexes i
JOIN waybase_store.swamp_labels l ON l.index_id = i.id
LEFT JOIN waybase_store.search_nodes s ON (s.index_id, s.id) = (i.id, l.node);

-- A distance between two states may hold a detour that only their directions force. So with turns, this view's source
-- and target are the user's nodes, but its distance belongs to the search nodes in the last two columns.
CREATE OR REPLACE VIEW waybase.portal_distances AS
SELECT graph, index_name, source, target, distance, stale, source AS source_search_node, target AS target_search_node
FROM waybase_store.named_indexes JOIN waybase_store.portal_distances ON index_id = id
WHERE NOT facts ? 'search_nodes'
UNION ALL
SELECT graph, index_name, target, source, distance, stale, target, source
FROM waybase_store.named_indexes JOIN waybase_store.portal_distances ON index_id = id
WHERE facts -> 'symmetric' IN ('true', '1')
UNION ALL
SELECT i.graph, i.index_name, s.node, t.node, d.distance, i.stale, d.source, d.target
FROM waybase_store.named_indexes i
JOIN waybase_store.portal_distances d ON d.index_id = i.id
JOIN waybase_store.search_nodes s ON (s.index_id, s.id) = (i.id, d.source)
JOIN waybase_store.search_nodes t ON (t.index_id, t.id) = (i.id, d.target)
WHERE i.facts ? 'search_nodes';

CREATE OR REPLACE VIEW waybase.region_portals AS
SELECT i.graph, i.index_name, size.*
FROM waybase_store.named_indexes i
CROSS JOIN LATERAL (
    SELECT region, count(*) FILTER (WHERE portal IS NULL) AS nodes, count(DISTINCT portal) AS portals
    FROM (
        SELECT region, NULL::bigint AS portal FROM waybase_store.regions WHERE index_id = i.id
        UNION ALL
        SELECT region, portal FROM waybase_store.region_borders WHERE index_id = i.id
        UNION ALL
        SELECT r.region, p.node
        FROM waybase.edges e
        CROSS JOIN LATERAL (VALUES (e.source, e.target), (e.target, e.source)) AS ends (one, other)
        JOIN waybase_store.portals p ON p.index_id = i.id AND p.node = ends.one
        JOIN waybase_store.regions r ON r.index_id = i.id AND r.node = ends.other
        WHERE e.graph = i.graph AND coalesce(e.cost, e.reverse_cost) IS NOT NULL AND NOT i.facts ? 'search_nodes'
    ) AS members_and_neighbours
    GROUP BY region
) AS size
WHERE NOT i.stale AND i.facts ? 'portals';

CREATE OR REPLACE VIEW waybase.swamp_coverage AS
SELECT i.graph, i.index_name, l.level, l.swamps, l.nodes,
       l.nodes::float8 / searched.nodes AS share, l.nodes_so_far::float8 / searched.nodes AS cumulative_share
FROM waybase_store.named_indexes i
JOIN waybase.graphs g USING (graph)
CROSS JOIN coalesce((i.facts -> 'search_nodes')::bigint, g.node_count) AS searched (nodes)
CROSS JOIN LATERAL (
    SELECT level, count(DISTINCT swamp) AS swamps, count(*) AS nodes, sum(count(*)) OVER (ORDER BY level) AS nodes_so_far
    FROM waybase_store.swamp_labels
    WHERE index_id = i.id
    GROUP BY level
) AS l
WHERE NOT i.stale;
