-- The routing functions obey turns. On a graph without them they do what they did before.

-- A shortest path between two nodes of the graph that the labels cover, given their best hub. The last row has edge -1.
CREATE FUNCTION waybase_store.path_over_hub(labels integer, source bigint, target bigint, hub integer)
RETURNS TABLE (seq integer, node bigint, edge bigint, cost float8, agg_cost float8)
LANGUAGE plpgsql STABLE ROWS 100 AS $$
DECLARE
    links waybase_store.link[] := waybase_store.climb(labels, source, hub, 0) || waybase_store.climb(labels, target, hub, 1);
    step record;
    taken varbit := B'';
BEGIN
    seq := 1;
    agg_cost := 0;
    -- The edges may go round a circle of cost zero. Leaving each node by its last exit cuts that out. With turns these
    -- nodes are search states, so a legal route may still pass a junction twice.
    FOR step IN
        SELECT *, last_value(e.place) OVER (
            PARTITION BY e.tail ORDER BY e.place ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING
        ) AS last_exit
        FROM waybase_store.edges_behind(labels, links) e
        ORDER BY e.place
    LOOP
        IF step.place > taken THEN
            EXIT WHEN step.tail = target;
            taken := step.last_exit;
        END IF;
        CONTINUE WHEN step.place <> taken;
        node := step.tail;
        edge := step.edge;
        cost := step.cost;
        RETURN NEXT;
        seq := seq + 1;
        agg_cost := agg_cost + cost;
    END LOOP;
    node := target;
    edge := -1;
    cost := 0;
    RETURN NEXT;
END $$;

CREATE FUNCTION waybase_store.best_between_nodes(
    graph text, labels integer, source_node bigint, target_node bigint,
    OUT cost float8, OUT hub integer, OUT source waybase_store.access, OUT target waybase_store.access
)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    best record := waybase_store.best_seeds(
        labels,
        ARRAY(SELECT way FROM waybase_store.node_seeds(graph, labels, source_node, true) way),
        ARRAY(SELECT way FROM waybase_store.node_seeds(graph, labels, target_node, false) way)
    );
BEGIN
    cost := best.cost;
    hub := best.hub;
    source := best.source;
    target := best.target;
END $$;

CREATE OR REPLACE FUNCTION waybase.distance(graph text, source bigint, target bigint) RETURNS float8
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    labels integer := waybase_store.fresh_labels(graph);
    distance float8;
BEGIN
    IF waybase_store.has_turns(labels) THEN
        RETURN (waybase_store.best_between_nodes(graph, labels, source, target)).cost;
    END IF;
    SELECT cost INTO distance FROM waybase_store.best_hub(labels, source, target);
    IF NOT FOUND THEN
        PERFORM waybase_store.require_nodes(graph, labels, ARRAY[source, target]);
    END IF;
    RETURN distance;
END $$;

CREATE OR REPLACE FUNCTION waybase.route(graph text, source bigint, target bigint)
RETURNS TABLE (
    seq integer, path_seq integer, start_vid bigint, end_vid bigint,
    node bigint, edge bigint, cost float8, agg_cost float8
)
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SECURITY DEFINER ROWS 100
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    labels integer := waybase_store.fresh_labels(graph);
    hub integer;
    best record;
BEGIN
    IF NOT waybase_store.has_turns(labels) THEN
        hub := (SELECT found.hub FROM waybase_store.best_hub(labels, source, target) found);
        IF hub IS NULL THEN
            PERFORM waybase_store.require_nodes(graph, labels, ARRAY[source, target]);
        ELSE
            RETURN QUERY SELECT p.seq, p.seq, source, target, p.node, p.edge, p.cost, p.agg_cost
            FROM waybase_store.path_over_hub(labels, source, target, hub) p;
        END IF;
        RETURN;
    END IF;

    best := waybase_store.best_between_nodes(graph, labels, source, target);
    IF best.cost IS NULL THEN
        RETURN;
    END IF;
    seq := 1;
    path_seq := 1;
    start_vid := source;
    end_vid := target;
    agg_cost := 0;
    FOR node, edge, cost IN
        SELECT l.tail, l.edge, l.cost FROM waybase_store.legs_between(labels, best.hub, best.source, best.target) l
    LOOP
        RETURN NEXT;
        seq := seq + 1;
        path_seq := seq;
        agg_cost := agg_cost + cost;
    END LOOP;
    node := target;
    edge := -1;
    cost := 0;
    RETURN NEXT;
END $$;

CREATE OR REPLACE FUNCTION waybase.cost_matrix(graph text, sources bigint[], targets bigint[])
RETURNS TABLE (start_vid bigint, end_vid bigint, agg_cost float8)
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off
SET enable_mergejoin = off SET enable_sort = off AS $$
DECLARE
    labels integer := waybase_store.fresh_labels(graph);
BEGIN
    IF NOT waybase_store.has_turns(labels) THEN
        PERFORM waybase_store.require_nodes(graph, labels, ARRAY(SELECT unnest(sources) UNION ALL SELECT unnest(targets)));
        RETURN QUERY
        WITH cheapest AS MATERIALIZED (  -- so that the pairs are sorted, and not the ten times as many shared hubs
            SELECT outward.node, inward.node, nullif(min(outward.cost + inward.cost), 'Infinity')
            FROM waybase_store.label_entries(labels, sources, 0) outward
            JOIN waybase_store.label_entries(labels, targets, 1) inward USING (hub)
            GROUP BY 1, 2
        )
        SELECT * FROM cheapest ORDER BY 1, 2;
        RETURN;
    END IF;

    RETURN QUERY
    WITH seeds AS MATERIALIZED (
        SELECT wanted.direction, wanted.node, way
        FROM (SELECT 0, unnest(sources) UNION SELECT 1, unnest(targets)) AS wanted (direction, node)
        CROSS JOIN waybase_store.node_seeds(graph, labels, wanted.node, wanted.direction = 0) way
    ), entries AS MATERIALIZED (
        SELECT seeds.direction, seeds.node, entry.hub, min((seeds.way).cost + entry.cost) AS cost
        FROM seeds CROSS JOIN waybase_store.label_entries(labels, ARRAY[(seeds.way).seed], seeds.direction) entry
        GROUP BY 1, 2, 3
    ), candidates (source, target, cost) AS (
        SELECT outward.node, inward.node, outward.cost + inward.cost
        FROM entries outward JOIN entries inward USING (hub)
        WHERE outward.direction = 0 AND inward.direction = 1
        UNION ALL
        SELECT s.node, t.node, waybase_store.direct_cost(s.way, t.way)
        FROM seeds s JOIN seeds t ON (s.way).stretch = (t.way).stretch
        WHERE s.direction = 0 AND t.direction = 1
    ), cheapest AS MATERIALIZED (
        SELECT source, target, nullif(min(cost), 'Infinity') FROM candidates GROUP BY 1, 2
    )
    SELECT * FROM cheapest ORDER BY 1, 2;
END $$;
