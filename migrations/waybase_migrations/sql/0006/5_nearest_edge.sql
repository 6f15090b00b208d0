-- The nearest point on an open edge. As in Python, degrees are measured in a plane that touches the Earth at the point
-- asked for. Until the end, distances are in units of y.

-- Distances in a projected system are metres on the ground, for nearest_node too.
ALTER FUNCTION waybase_store.nearest_in_network RENAME TO nearest_in_own_units;
ALTER FUNCTION waybase_store.snap_limit RENAME TO snap_limit_in_own_units;

CREATE FUNCTION waybase_store.unit_length(g waybase_store.graphs) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE WHEN (g).geographic THEN 1 ELSE coalesce((g).metres_per_unit, 1) END;

CREATE FUNCTION waybase_store.nearest_in_network(
    g waybase_store.graphs, at_x float8, at_y float8, OUT node bigint, OUT distance float8
)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    SELECT n.node, n.distance * waybase_store.unit_length(g) INTO node, distance
    FROM waybase_store.nearest_in_own_units(g, at_x, at_y) n;
END $$;

-- In a projected system the limit is at least the 5 km that the same network would have in degrees.
CREATE FUNCTION waybase_store.snap_limit(g waybase_store.graphs, distance float8) RETURNS float8
LANGUAGE plpgsql STABLE AS $$
DECLARE
    unit float8 := waybase_store.unit_length(g);
    at_least float8 := CASE WHEN g.metres_per_unit IS NOT NULL THEN 5000 END;
BEGIN
    IF distance <= at_least THEN
        RETURN at_least;
    END IF;
    RETURN greatest(at_least, unit * waybase_store.snap_limit_in_own_units(g, distance / unit));
END $$;

-- The length on the ground of one unit of y.
CREATE FUNCTION waybase_store.y_length(g waybase_store.graphs) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN waybase_store.separation((g).geographic, 0, 0, 0, 1) * waybase_store.unit_length(g);

-- A difference in x, the short way round the Earth.
CREATE FUNCTION waybase_store.x_offset(geographic boolean, difference float8) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE WHEN geographic THEN difference - 360 * round(difference / 360) ELSE difference END;

-- An edge with its line as x1, y1, x2, y2 and so on. The planner inlines this.
CREATE FUNCTION waybase_store.edge_line(graph integer, edge bigint)
RETURNS TABLE (source bigint, target bigint, cost float8, reverse_cost float8, length float8, line float8[])
LANGUAGE sql STABLE AS $$
    SELECT e.source, e.target, e.cost, e.reverse_cost, d.length, coalesce(d.shape, (
        SELECT ARRAY[s.x, s.y, t.x, t.y] FROM waybase_store.nodes s, waybase_store.nodes t
        WHERE (s.graph_id, s.id, t.graph_id, t.id) = (graph, e.source, graph, e.target)
    ))
    FROM waybase_store.edges e
    LEFT JOIN waybase_store.edge_details d ON d.graph_id = graph AND d.id = edge
    WHERE e.graph_id = graph AND e.id = edge
    LIMIT 1  -- keeps this a look-up for each edge
$$;

-- The length of each segment of a line.
CREATE FUNCTION waybase_store.segment_lengths(g waybase_store.graphs, line float8[]) RETURNS float8[]
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    lengths float8[] := '{}';
BEGIN
    FOR i IN 1 .. cardinality(line) - 3 BY 2 LOOP
        lengths := lengths || waybase_store.unit_length(g)
                   * waybase_store.separation(g.geographic, line[i], line[i + 1], line[i + 2], line[i + 3]);
    END LOOP;
    RETURN lengths;
END $$;

-- Every edge that may pass within a radius. Without the tiles of a fresh labels index, this reads all the edges.
CREATE FUNCTION waybase_store.edges_near(g waybase_store.graphs, at_x float8, at_y float8, radius float8)
RETURNS bigint[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    grid waybase_store.edge_grids := waybase_store.fresh_grid(g);
    x_radius float8 := CASE WHEN g.geographic THEN least(radius / greatest(cos(radians(at_y)), 1e-9), 180) ELSE radius END;
    lowest bigint := waybase_store.tile_of(at_y - radius - grid.tile_size / 2, grid.tile_size);
    highest bigint := waybase_store.tile_of(at_y + radius + grid.tile_size / 2, grid.tile_size);
BEGIN
    IF grid.tile_size IS NOT NULL THEN
        RETURN ARRAY(
            SELECT DISTINCT unnest(t.edges)
            FROM unnest(CASE WHEN g.geographic THEN ARRAY[at_x - 360, at_x, at_x + 360] ELSE ARRAY[at_x] END) AS centre
            CROSS JOIN LATERAL (
                SELECT edges FROM waybase_store.edge_tiles
                WHERE index_id = grid.index_id AND y BETWEEN lowest AND highest
                  AND x BETWEEN waybase_store.tile_of(centre - x_radius - grid.tile_size / 2, grid.tile_size)
                            AND waybase_store.tile_of(centre + x_radius + grid.tile_size / 2, grid.tile_size)
                OFFSET 0
            ) t
        );
    END IF;
    RETURN waybase_store.scan_for_edges(g.id, g.geographic, at_x, at_y, x_radius, radius);
END $$;

CREATE FUNCTION waybase_store.tile_of(coordinate float8, tile_size float8) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN greatest(-1e18, least(1e18, floor(coordinate / tile_size)));

CREATE FUNCTION waybase_store.fresh_grid(g waybase_store.graphs) RETURNS waybase_store.edge_grids
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT grid FROM waybase_store.indexes i JOIN waybase_store.edge_grids grid ON grid.index_id = i.id
        WHERE i.graph_id = g.id AND i.revision = g.revision AND grid.shape_revision = g.shape_revision
        LIMIT 1
    );
END $$;

-- The edges whose bounding boxes meet a box around the point.
CREATE FUNCTION waybase_store.scan_for_edges(
    graph integer, geographic boolean, at_x float8, at_y float8, x_radius float8, y_radius float8
)
RETURNS bigint[] LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    RETURN ARRAY(
        SELECT e.id
        FROM waybase_store.edges e
        JOIN waybase_store.nodes s ON s.graph_id = graph AND s.id = e.source
        JOIN waybase_store.nodes t ON t.graph_id = graph AND t.id = e.target
        CROSS JOIN LATERAL (
            SELECT waybase_store.x_offset(geographic, s.x - at_x), waybase_store.x_offset(geographic, t.x - at_x)
        ) AS _ (x1, x2)
        WHERE e.graph_id = graph AND least(s.y, t.y) <= at_y + y_radius AND greatest(s.y, t.y) >= at_y - y_radius
          AND least(x1, x2) <= x_radius AND greatest(x1, x2) >= -x_radius
        UNION
        SELECT d.id
        FROM waybase_store.edge_details d
        WHERE d.graph_id = graph AND d.shape IS NOT NULL AND (
            SELECT min(d.shape[i]) <= at_y + y_radius AND max(d.shape[i]) >= at_y - y_radius
            FROM generate_series(2, cardinality(d.shape), 2) i
        )
    );
END $$;

CREATE TYPE waybase_store.snapped AS (
    edge bigint, fraction float8, x float8, y float8, distance float8,
    source bigint, target bigint,
    one_way bigint[]  -- the tail and the head of its only open direction, or NULL if both are open
);

-- The nearest point on those of these edges that are open. Of equally near edges the one with the lowest id wins.
CREATE FUNCTION waybase_store.nearest_among(g waybase_store.graphs, at_x float8, at_y float8, edge_ids bigint[])
RETURNS waybase_store.snapped LANGUAGE plpgsql STABLE AS $$
DECLARE
    x_scale float8 := CASE WHEN g.geographic THEN cos(radians(at_y)) ELSE 1 END;
    tie float8 := 1e-13 * (abs(at_x) + abs(at_y) + 1);
    best record;
    lengths float8[];
    fraction float8;
    x float8;
BEGIN
    SELECT * INTO best
    FROM (
        SELECT *, min(distance) OVER () AS least_distance
        FROM unnest(edge_ids) AS id
        CROSS JOIN waybase_store.edge_line(g.id, id) e
        CROSS JOIN generate_series(1, cardinality(e.line) - 3, 2) AS i
        CROSS JOIN LATERAL (
            SELECT waybase_store.x_offset(g.geographic, e.line[i] - at_x) * x_scale, e.line[i + 1] - at_y,
                   waybase_store.x_offset(g.geographic, e.line[i + 2] - at_x) * x_scale, e.line[i + 3] - at_y
            OFFSET 0
        ) AS ends (x1, y1, x2, y2)
        CROSS JOIN LATERAL (
            SELECT greatest(0, least(1, coalesce(
                -(x1 * (x2 - x1) + y1 * (y2 - y1)) / nullif((x2 - x1) * (x2 - x1) + (y2 - y1) * (y2 - y1), 0), 0
            )))
            OFFSET 0
        ) AS along (share)
        CROSS JOIN LATERAL (SELECT point(x1 + share * (x2 - x1), y1 + share * (y2 - y1)) <-> point(0, 0)) AS _ (distance)
        WHERE coalesce(e.cost, e.reverse_cost) IS NOT NULL AND distance IS NOT NULL
          AND NOT (g.geographic AND abs(x2 - x1) > 180 * x_scale)  -- a segment on the far side of the Earth
    ) candidates
    WHERE distance <= least_distance + tie
    ORDER BY id, i
    LIMIT 1;
    IF NOT FOUND THEN
        RETURN NULL;
    END IF;

    lengths := waybase_store.segment_lengths(g, best.line);
    fraction := coalesce(
        waybase_store.cost_along(lengths, 1, 0, (best.i + 1) / 2, best.share)
        / nullif(waybase_store.cost_along(lengths, 1, 0, cardinality(lengths), 1), 0),
        best.share
    );
    x := best.line[best.i] + best.share * waybase_store.x_offset(g.geographic, best.line[best.i + 2] - best.line[best.i]);
    IF g.geographic AND abs(x) > 180 THEN
        x := at_x + waybase_store.x_offset(true, x - at_x);
    END IF;
    RETURN (
        best.id, fraction, x, best.line[best.i + 1] + best.share * (best.line[best.i + 3] - best.line[best.i + 1]),
        best.distance, best.source, best.target,
        CASE WHEN best.cost IS NULL THEN ARRAY[best.target, best.source]
             WHEN g.directed AND best.reverse_cost IS NULL THEN ARRAY[best.source, best.target] END
    )::waybase_store.snapped;
END $$;

-- The nearest point on any open edge, with the radius of the search growing until it holds one. A point that is no
-- position, or is farther than the limit, is refused.
CREATE FUNCTION waybase_store.nearest_on_edges(g waybase_store.graphs, x float8, y float8, within float8)
RETURNS waybase_store.snapped LANGUAGE plpgsql STABLE AS $$
DECLARE
    y_length float8 := waybase_store.y_length(g);
    radius float8;
    best waybase_store.snapped;
    distance float8;
    farthest float8;
    swapped float8;
BEGIN
    IF g.kind = 'map' THEN
        RAISE 'The graph % is a map, where a point is a cell. Use nearest_node.', quote_literal(g.name)
        USING ERRCODE = 'feature_not_supported';
    ELSIF NOT (abs(x) <= CASE WHEN g.geographic THEN 360 ELSE 1e100 END AND abs(y) <= CASE WHEN g.geographic THEN 90 ELSE 1e100 END) THEN
        radius := NULL;
    ELSE
        radius := coalesce((waybase_store.fresh_grid(g)).tile_size / 2, (waybase_store.nearest_in_network(g, x, y)).distance / y_length);
    END IF;
    WHILE radius IS NOT NULL LOOP
        radius := radius * 1.000001 + 1e-13 * (abs(x) + abs(y) + 1);
        best := waybase_store.nearest_among(g, x, y, waybase_store.edges_near(g, x, y, radius));
        distance := waybase_store.separation(g.geographic, x, y, best.x, best.y) * waybase_store.unit_length(g);
        farthest := coalesce(within, waybase_store.snap_limit(g, least(distance, radius * y_length)));
        -- A point that lies on an edge, but for rounding, is within any limit.
        IF best.distance <= radius AND (distance <= farthest OR best.distance <= 1e-12 * (abs(x) + abs(y) + 1)) THEN
            RETURN best;
        END IF;
        EXIT WHEN best.distance <= radius OR radius * y_length > 1.01 * farthest OR radius > 1e101;
        radius := coalesce(best.distance, least(8 * radius + 1e-6, 1.02 * farthest / y_length));
    END LOOP;

    IF NOT EXISTS (SELECT FROM waybase_store.nodes n WHERE n.graph_id = g.id AND n.y IS NOT NULL) THEN
        RAISE 'No node of the graph % has coordinates.', quote_literal(g.name) USING ERRCODE = 'invalid_parameter_value';
    END IF;
    swapped := (waybase_store.nearest_in_network(g, y, x)).distance;
    RAISE USING ERRCODE = 'invalid_parameter_value', MESSAGE = concat(
        format('The point %s,%s is ', x, y),
        CASE WHEN radius IS NULL THEN 'not a position.' ELSE format(
            'farther than the limit of %s%s from every open edge of %L.', trim_scale(round(farthest::numeric, 4)),
            CASE WHEN g.geographic OR g.metres_per_unit IS NOT NULL THEN ' m' END, g.name
        ) END,
        CASE WHEN swapped <= coalesce(within, waybase_store.snap_limit(g, swapped)) THEN
            format(' The two may be swapped: write %s.', CASE WHEN g.geographic THEN 'lon,lat' ELSE 'x,y' END)
        END
    );
END $$;

-- The arguments have no names, because x and y are columns of the result.
CREATE FUNCTION waybase.nearest_edge(graph text, float8, float8, within float8 DEFAULT NULL)
RETURNS TABLE (edge bigint, fraction float8, distance float8, x float8, y float8)
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER ROWS 1
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    g waybase_store.graphs;
    best waybase_store.snapped;
BEGIN
    IF num_nulls(graph, $2, $3) = 0 THEN
        g := waybase_store.graph_named(graph);
        best := waybase_store.nearest_on_edges(g, $2, $3, within);
        RETURN QUERY SELECT best.edge, best.fraction,
            waybase_store.separation(g.geographic, $2, $3, best.x, best.y) * waybase_store.unit_length(g), best.x, best.y;
    END IF;
END $$;
COMMENT ON FUNCTION waybase.nearest_edge IS
    'The point on an open edge that is nearest to x, y: the edge, the fraction of its length from its source, the '
    'distance and the position. A point farther than within is refused, as by nearest_node.';

REVOKE ALL ON FUNCTION waybase.nearest_edge FROM PUBLIC;
