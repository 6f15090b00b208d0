-- Routes between locations: nodes of a graph with turns, and points along the edges of any network. This follows the
-- Python package waybase_algorithms.locations. A location becomes up to two seeds in the graph that the labels cover.

-- One way to leave a location or to reach it. If the seed is the location itself, the fields after cost are NULL.
-- Otherwise the location lies at a fraction of one step of a stretch. Without turns, each edge is a stretch of its own.
CREATE TYPE waybase_store.access AS (
    seed bigint, cost float8,
    stretch bigint, step integer, fraction float8, tails bigint[], edges bigint[], backward boolean[], costs float8[]
);

-- A part of a route: an edge, travelled from the fraction start to the fraction stop. Its cost includes the turn into it.
CREATE TYPE waybase_store.leg AS (tail bigint, edge bigint, backward boolean, start float8, stop float8, cost float8);

CREATE FUNCTION waybase_store.has_turns(labels integer) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT facts ? 'search_nodes' FROM waybase_store.indexes WHERE id = labels);
END $$;

-- The cost along a stretch, from a fraction of one step to a fraction of the same or a later one.
CREATE FUNCTION waybase_store.cost_along(costs float8[], first integer, start float8, last integer, stop float8)
RETURNS float8 LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    total float8 := (1 - start) * costs[first];
BEGIN
    IF first = last THEN
        RETURN (stop - start) * costs[first];
    END IF;
    FOR step IN first + 1 .. last - 1 LOOP
        total := total + costs[step];
    END LOOP;
    RETURN total + stop * costs[last];
END $$;

-- For the point at a fraction of an edge's length from its source.
CREATE FUNCTION waybase_store.edge_seeds(labels integer, on_edge bigint, at_fraction float8, leaving boolean)
RETURNS SETOF waybase_store.access LANGUAGE plpgsql STABLE ROWS 2 AS $$
DECLARE
    ways waybase_store.access[];
    way waybase_store.access;
BEGIN
    IF waybase_store.has_turns(labels) THEN
        ways := ARRAY(
            SELECT (CASE WHEN leaving THEN s.id ELSE s.entry END, 0, s.id, a.step, 0, s.tails, s.edges, s.backward, s.costs)
                   ::waybase_store.access
            FROM waybase_store.edge_access a
            JOIN waybase_store.stretches s ON (s.index_id, s.id) = (a.index_id, a.stretch)
            WHERE a.index_id = labels AND a.edge = on_edge
        );
    ELSE
        ways := ARRAY(
            SELECT (CASE WHEN leaving THEN arc.head ELSE arc.tail END, 0, e.id, 1, 0,
                    ARRAY[arc.tail], ARRAY[e.id], ARRAY[arc.backward], ARRAY[arc.cost])::waybase_store.access
            FROM waybase_store.indexes i
            JOIN waybase_store.graphs g ON g.id = i.graph_id
            JOIN waybase_store.edges e ON e.graph_id = g.id AND e.id = on_edge
            CROSS JOIN LATERAL (
                VALUES (false, e.source, e.target, e.cost),
                       (true, e.target, e.source, CASE WHEN g.directed THEN e.reverse_cost ELSE e.cost END)
            ) AS arc (backward, tail, head, cost)
            WHERE i.id = labels AND arc.cost IS NOT NULL
        );
    END IF;
    FOREACH way IN ARRAY ways LOOP
        way.fraction := CASE WHEN way.backward[way.step] THEN 1 - at_fraction ELSE at_fraction END;
        way.cost := CASE
            WHEN leaving THEN waybase_store.cost_along(way.costs, way.step, way.fraction, cardinality(way.costs), 1)
            ELSE waybase_store.cost_along(way.costs, 1, 0, way.step, way.fraction)
        END;
        RETURN NEXT way;
    END LOOP;
END $$;

CREATE FUNCTION waybase_store.node_seeds(graph text, labels integer, at_node bigint, leaving boolean)
RETURNS SETOF waybase_store.access LANGUAGE plpgsql STABLE ROWS 2 AS $$
DECLARE
    way waybase_store.access;
    found_node waybase_store.node_access;
BEGIN
    way.seed := at_node;
    way.cost := 0;
    IF waybase_store.has_turns(labels) THEN
        SELECT * INTO found_node FROM waybase_store.node_access WHERE index_id = labels AND node = at_node;
        IF NOT FOUND THEN
            RAISE 'The graph % has no node %.', quote_literal(graph), coalesce(at_node::text, 'NULL')
            USING ERRCODE = 'invalid_parameter_value';
        ELSIF found_node.edge IS NOT NULL THEN
            RETURN QUERY SELECT * FROM waybase_store.edge_seeds(labels, found_node.edge, found_node.fraction, leaving);
            RETURN;
        END IF;
        way.seed := CASE WHEN leaving THEN found_node.departure ELSE found_node.arrival END;
    ELSE
        PERFORM waybase_store.require_nodes(graph, labels, ARRAY[at_node]);
    END IF;
    RETURN NEXT way;
END $$;

-- The cost of staying on one stretch, which no search would find. It is NULL unless the target lies ahead on it.
CREATE FUNCTION waybase_store.direct_cost(source waybase_store.access, target waybase_store.access) RETURNS float8
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN (source).stretch = (target).stretch AND (source).backward = (target).backward
         AND ((source).step, (source).fraction) <= ((target).step, (target).fraction)
    THEN waybase_store.cost_along((source).costs, (source).step, (source).fraction, (target).step, (target).fraction)
END;

-- The cheapest pair of seeds, with the hub between them or NULL for a direct route. The cost is NULL if there is no path.
CREATE FUNCTION waybase_store.best_seeds(
    labels integer, sources waybase_store.access[], targets waybase_store.access[],
    OUT cost float8, OUT hub integer, OUT source waybase_store.access, OUT target waybase_store.access
)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    leaving waybase_store.access;
    arriving waybase_store.access;
    pair_cost float8;
    pair_hub integer;
BEGIN
    FOREACH leaving IN ARRAY sources LOOP
        FOREACH arriving IN ARRAY targets LOOP
            SELECT leaving.cost + best.cost + arriving.cost, best.hub INTO pair_cost, pair_hub
            FROM waybase_store.best_hub(labels, leaving.seed, arriving.seed) best;
            IF waybase_store.direct_cost(leaving, arriving) <= coalesce(pair_cost, 'Infinity') THEN
                pair_cost := waybase_store.direct_cost(leaving, arriving);
                pair_hub := NULL;
            END IF;
            IF pair_cost < coalesce(cost, 'Infinity') OR pair_cost = cost AND pair_hub IS NULL THEN
                cost := pair_cost;
                hub := pair_hub;
                source := leaving;
                target := arriving;
            END IF;
        END LOOP;
    END LOOP;
END $$;

-- The legs of a stretch between two fractions of its steps. An edge of which nothing is travelled is left out.
CREATE FUNCTION waybase_store.legs_along(
    way waybase_store.access, first integer, start float8, last integer, stop float8, turn_cost float8
)
RETURNS waybase_store.leg[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    legs waybase_store.leg[] := '{}';
    leg waybase_store.leg;
BEGIN
    FOR step IN first .. last LOOP
        leg := (way.tails[step], way.edges[step], way.backward[step], 0, 1, 0);
        leg.start := CASE step WHEN first THEN start ELSE 0 END;
        leg.stop := CASE step WHEN last THEN stop ELSE 1 END;
        leg.cost := CASE step WHEN first THEN turn_cost ELSE 0 END + (leg.stop - leg.start) * way.costs[step];
        IF leg.start < leg.stop THEN
            legs := legs || leg;
        END IF;
    END LOOP;
    RETURN legs;
END $$;

-- The route that best_seeds found, in the order of travel. Backward is NULL where only the edge's ends can tell.
CREATE FUNCTION waybase_store.legs_between(
    labels integer, hub integer, source waybase_store.access, target waybase_store.access
)
RETURNS SETOF waybase_store.leg LANGUAGE plpgsql STABLE ROWS 100 AS $$
DECLARE
    arc record;
    turn_cost float8 := 0;
BEGIN
    IF hub IS NULL THEN
        RETURN QUERY SELECT * FROM unnest(
            waybase_store.legs_along(source, source.step, source.fraction, target.step, target.fraction, 0)
        );
        RETURN;
    END IF;
    IF source.stretch IS NOT NULL THEN
        RETURN QUERY SELECT * FROM unnest(
            waybase_store.legs_along(source, source.step, source.fraction, cardinality(source.costs), 1, 0)
        );
    END IF;
    IF waybase_store.has_turns(labels) THEN
        -- An arc into the end of a stretch costs the turn and the stretch. One into an entry costs the turn alone.
        FOR arc IN
            SELECT path.cost, s.entry = path.head AS is_entry, s.cost AS stretch_cost,
                   (NULL, NULL, NULL, NULL, NULL, s.tails, s.edges, s.backward, s.costs)::waybase_store.access AS way
            FROM (
                SELECT seq, cost, lead(node) OVER (ORDER BY seq) AS head
                FROM waybase_store.path_over_hub(labels, source.seed, target.seed, hub)
            ) path
            CROSS JOIN LATERAL (
                SELECT s.*
                FROM waybase_store.search_nodes n
                JOIN waybase_store.stretches s ON s.index_id = labels AND s.id = n.stretch
                WHERE n.index_id = labels AND n.id = path.head
                LIMIT 1  -- keeps this a look-up for each arc
            ) s
            ORDER BY path.seq
        LOOP
            IF arc.is_entry THEN
                turn_cost := arc.cost;
            ELSE
                RETURN QUERY SELECT * FROM unnest(waybase_store.legs_along(
                    arc.way, 1, 0, cardinality((arc.way).costs), 1, arc.cost - arc.stretch_cost
                ));
            END IF;
        END LOOP;
    ELSE
        RETURN QUERY SELECT node, edge, NULL::boolean, 0::float8, 1::float8, cost
        FROM waybase_store.path_over_hub(labels, source.seed, target.seed, hub) WHERE node <> target.seed;
    END IF;
    IF target.stretch IS NOT NULL THEN
        RETURN QUERY SELECT * FROM unnest(waybase_store.legs_along(target, 1, 0, target.step, target.fraction, turn_cost));
    END IF;
END $$;
