-- A route between two points, with its length and its line. Points snap as they do in Python with snap="edge".

-- One metre in units of y. Where the unit is unknown, the limit for snapping stands for 5 km.
CREATE FUNCTION waybase_store.one_metre(g waybase_store.graphs) RETURNS float8 LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF g.geographic OR g.metres_per_unit IS NOT NULL THEN
        RETURN 1 / waybase_store.y_length(g);
    END IF;
    RETURN waybase_store.snap_limit(g, 'Infinity') / 5000;
END $$;

-- A point passes over an island if the rest of the network is at most 200 m farther, unless it lies on the island.
CREATE FUNCTION waybase_store.snap_for_route(g waybase_store.graphs, labels integer, x float8, y float8, metre float8)
RETURNS waybase_store.snapped LANGUAGE plpgsql STABLE AS $$
DECLARE
    nearest waybase_store.snapped := waybase_store.nearest_on_edges(g, x, y, NULL);
    radius float8 := nearest.distance + 200 * metre;
    mainland waybase_store.snapped;
BEGIN
    IF nearest.distance <= 0.001 * metre
       OR NOT EXISTS (SELECT FROM waybase_store.island_edges WHERE index_id = labels AND edge = nearest.edge) THEN
        RETURN nearest;
    END IF;
    mainland := waybase_store.nearest_among(g, x, y, ARRAY(
        SELECT id FROM unnest(waybase_store.edges_near(g, x, y, radius)) AS id
        WHERE (SELECT true FROM waybase_store.island_edges WHERE index_id = labels AND edge = id) IS NULL
    ));
    RETURN CASE WHEN mainland.distance <= radius THEN mainland ELSE nearest END;
END $$;

-- A two-way street is often stored as two one-way edges on the same line. A point on it lies on both.
CREATE FUNCTION waybase_store.point_seeds(
    g waybase_store.graphs, labels integer, at waybase_store.snapped, metre float8, leaving boolean
)
RETURNS SETOF waybase_store.access LANGUAGE plpgsql STABLE ROWS 2 AS $$
DECLARE
    opposite waybase_store.snapped;
BEGIN
    IF at.fraction IN (0, 1) THEN
        RETURN QUERY SELECT *
        FROM waybase_store.node_seeds(g.name, labels, CASE at.fraction WHEN 0 THEN at.source ELSE at.target END, leaving);
        RETURN;
    END IF;
    RETURN QUERY SELECT * FROM waybase_store.edge_seeds(labels, at.edge, at.fraction, leaving);
    IF at.one_way IS NOT NULL THEN
        opposite := waybase_store.nearest_among(g, at.x, at.y, ARRAY(
            SELECT e.id FROM waybase_store.edges e
            WHERE e.graph_id = g.id AND e.id = ANY (waybase_store.edges_near(g, at.x, at.y, 0.001 * metre))
              AND e.id <> at.edge AND at.one_way = CASE
                  WHEN e.reverse_cost IS NULL THEN ARRAY[e.target, e.source]
                  WHEN e.cost IS NULL THEN ARRAY[e.source, e.target]
              END
        ));
        IF opposite.distance <= 0.001 * metre AND opposite.fraction NOT IN (0, 1) THEN
            RETURN QUERY SELECT * FROM waybase_store.edge_seeds(labels, opposite.edge, opposite.fraction, leaving);
        END IF;
    END IF;
END $$;

-- The points of a line that lie strictly between two fractions of its length, in the direction of travel.
CREATE FUNCTION waybase_store.points_inside(line float8[], lengths float8[], backward boolean, start float8, stop float8)
RETURNS float8[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    segments integer := cardinality(lengths);
    total float8 := waybase_store.cost_along(lengths, 1, 0, segments, 1);
    along float8 := 0;
    points float8[] := '{}';
    i integer;
BEGIN
    FOR passed IN 1 .. segments - 1 LOOP
        along := along + lengths[CASE WHEN backward THEN segments + 1 - passed ELSE passed END];
        i := 2 * CASE WHEN backward THEN segments - passed ELSE passed END + 1;
        IF (start = 0 OR start * total < along) AND (stop = 1 OR along < stop * total) THEN
            points := points || line[i : i + 1];
        END IF;
    END LOOP;
    RETURN points;
END $$;

CREATE FUNCTION waybase_store.trip_on_map(
    g waybase_store.graphs, x1 float8, y1 float8, x2 float8, y2 float8, OUT cost float8, OUT length float8, OUT points float8[]
)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    cell record;
BEGIN
    FOR cell IN VALUES (x1, y1), (x2, y2) LOOP
        IF NOT (cell.column1 BETWEEN 0 AND g.width - 1 AND cell.column2 BETWEEN 0 AND g.height - 1
                AND (cell.column1, cell.column2) = (round(cell.column1), round(cell.column2))) THEN
            RAISE 'The point %,% is not a cell of the map %.', cell.column1, cell.column2, quote_literal(g.name)
            USING ERRCODE = 'invalid_parameter_value';
        END IF;
    END LOOP;
    SELECT max(agg_cost), CASE WHEN count(*) > 0 THEN coalesce(sum(step), 0) END, array_agg(ARRAY[x, y] ORDER BY seq)
    INTO cost, length, points
    FROM (
        SELECT seq, agg_cost, x, y, point(x, y) <-> lag(point(x, y)) OVER (ORDER BY seq) AS step
        FROM waybase.route(g.name, (y1 * g.width + x1)::bigint, (y2 * g.width + x2)::bigint),
             LATERAL (SELECT node % g.width, node / g.width) AS _ (x, y)
    ) cells;
    points := CASE WHEN cost IS NOT NULL THEN ARRAY(SELECT unnest(points)) END;
END $$;

CREATE FUNCTION waybase.trip(graph text, x1 float8, y1 float8, x2 float8, y2 float8)
RETURNS TABLE (cost float8, length float8, geometry text)
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER ROWS 1
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    g waybase_store.graphs;
    labels integer;
    metre float8;
    origin waybase_store.snapped;
    destination waybase_store.snapped;
    best record;
    leg record;
    lengths float8[];
    points float8[];
BEGIN
    -- There is always one row, so that a join with a table of trips loses none of them.
    IF num_nulls(graph, x1, y1, x2, y2) > 0 THEN
        RETURN NEXT;
        RETURN;
    END IF;
    labels := waybase_store.fresh_labels(graph);
    g := waybase_store.graph_named(graph);
    IF g.kind = 'map' THEN
        SELECT * INTO cost, length, points FROM waybase_store.trip_on_map(g, x1, y1, x2, y2);
    ELSE
        metre := waybase_store.one_metre(g);
        origin := waybase_store.snap_for_route(g, labels, x1, y1, metre);
        destination := waybase_store.snap_for_route(g, labels, x2, y2, metre);
        IF NOT EXISTS (SELECT FROM waybase_store.edge_grids WHERE index_id = labels) THEN
            RAISE 'The labels index of % was built by an earlier Waybase, and knows no islands. Build it again for trip.',
                quote_literal(graph)
            USING ERRCODE = 'WB002';
        END IF;
        best := waybase_store.best_seeds(
            labels,
            ARRAY(SELECT way FROM waybase_store.point_seeds(g, labels, origin, metre, true) way),
            ARRAY(SELECT way FROM waybase_store.point_seeds(g, labels, destination, metre, false) way)
        );
        cost := best.cost;
    END IF;

    IF g.kind <> 'map' AND cost IS NOT NULL THEN
        length := 0;
        points := ARRAY[origin.x, origin.y];
        FOR leg IN
            SELECT l.start, l.stop, coalesce(l.backward, l.tail <> e.source) AS backward, e.length, e.line
            FROM waybase_store.legs_between(labels, best.hub, best.source, best.target) WITH ORDINALITY l
            CROSS JOIN waybase_store.edge_line(g.id, l.edge) e
            ORDER BY l.ordinality
        LOOP
            lengths := waybase_store.segment_lengths(g, leg.line);
            length := length + (leg.stop - leg.start)
                      * coalesce(leg.length, waybase_store.cost_along(lengths, 1, 0, cardinality(lengths), 1));
            points := points || waybase_store.points_inside(leg.line, lengths, leg.backward, leg.start, leg.stop);
            points := points || CASE
                WHEN leg.stop < 1 THEN ARRAY[destination.x, destination.y]
                WHEN leg.backward THEN leg.line[1:2]
                ELSE leg.line[cardinality(leg.line) - 1:]
            END;
        END LOOP;
    END IF;
    geometry := waybase_store.line_text(CASE cardinality(points) WHEN 2 THEN points || points ELSE points END);
    RETURN NEXT;
END $$;
COMMENT ON FUNCTION waybase.trip IS
    'The cost, the length and the line (as WKT) of a shortest route between two points, which snap to edges. There is '
    'always one row, of NULLs if there is no path. It needs a fresh labels index.';

REVOKE ALL ON FUNCTION waybase.trip FROM PUBLIC;
