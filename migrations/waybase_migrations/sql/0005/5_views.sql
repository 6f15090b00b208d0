CREATE OR REPLACE VIEW waybase.graphs AS
SELECT g.name AS graph, g.kind, g.directed,
       coalesce(g.node_count, (SELECT count(*) FROM waybase.nodes n WHERE n.graph = g.name)) AS node_count,
       coalesce(g.edge_count, (SELECT count(*) FROM waybase.edges e WHERE e.graph = g.name)) AS edge_count,
       g.revision, g.geographic, g.width, g.height, g.moves, g.source, g.understood, g.changed_at, g.crs, g.cost_unit
FROM waybase_store.graphs g;

CREATE VIEW waybase.turns AS
SELECT g.name AS graph, t.id, t.edges, t.via, t.cost
FROM waybase_store.graphs g JOIN waybase_store.turns t ON t.graph_id = g.id;
COMMENT ON VIEW waybase.turns IS 'Every turn: a route that runs through the edges in order pays the cost.';
