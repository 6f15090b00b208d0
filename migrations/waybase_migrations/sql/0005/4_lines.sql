-- Lines, which are arrays of x1, y1, x2, y2 and so on: their lengths, and their text as WKT.

-- Functions with bodies in this form are parsed once, here, so the caller's search path cannot change what they do.
CREATE OR REPLACE FUNCTION waybase_store.separation(geographic boolean, x1 float8, y1 float8, x2 float8, y2 float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN geographic THEN 2 * 6371008.8::float8 * asin(sqrt(least(1,
        sin(radians(y2 - y1) / 2) ^ 2 + cos(radians(y1)) * cos(radians(y2)) * sin(radians(x2 - x1) / 2) ^ 2
    )))
    ELSE point(x1, y1) <-> point(x2, y2)
END;

-- In metres if the coordinate system is known, else in the units of x and y. NULL if a point has no position.
CREATE FUNCTION waybase_store.straight_length(
    x1 float8, y1 float8, x2 float8, y2 float8, geographic boolean, metres_per_unit float8
) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN num_nulls(x1, y1, x2, y2) = 0 THEN
    waybase_store.separation(geographic, x1, y1, x2, y2) * CASE WHEN geographic THEN 1 ELSE coalesce(metres_per_unit, 1) END
END;

CREATE FUNCTION waybase_store.line_length(line float8[], geographic boolean, metres_per_unit float8) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (
    SELECT sum(waybase_store.straight_length(line[i], line[i + 1], line[i + 2], line[i + 3], geographic, metres_per_unit))
    FROM generate_series(1, cardinality(line) - 2, 2) AS i
);

CREATE FUNCTION waybase_store.line_text(line float8[]) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 SET extra_float_digits = 1 AS $$
BEGIN
    RETURN CASE WHEN array_position(line, NULL) IS NULL
        THEN format('LINESTRING(%s %s' || repeat(',%s %s', cardinality(line) / 2 - 1) || ')', VARIADIC line)
    END;
END $$;

CREATE FUNCTION waybase_store.parsed_line(wkt text) RETURNS float8[] LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    number CONSTANT text := '[-+]?(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:e[-+]?[0-9]+)?';
    point CONSTANT text := format('[[:space:]]*%s[[:space:]]+%1$s[[:space:]]*', number);
BEGIN
    IF wkt !~* format('^[[:space:]]*LINESTRING[[:space:]]*[(]%s(?:,%1$s)+[)][[:space:]]*$', point) THEN
        RAISE 'The geometry % is not a line in two dimensions.', quote_literal(left(wkt, 60))
        USING ERRCODE = 'invalid_parameter_value', HINT = 'Write WKT such as LINESTRING(0 0,1 2), as ST_AsText does.';
    END IF;
    RETURN regexp_split_to_array(trim(regexp_replace(substring(wkt FROM '[(](.*)[)]'), '[[:space:],]+', ' ', 'g')), ' ');
END $$;

-- The look-ups of waybase.edges. As subqueries they would raise the estimated cost of a statement so much that a server
-- with JIT would spend a second compiling it, even for a small graph.
CREATE FUNCTION waybase_store.stored_attributes(graph integer, edge bigint) RETURNS jsonb
LANGUAGE sql STABLE PARALLEL SAFE COST 10 SECURITY DEFINER
BEGIN ATOMIC
    SELECT attributes FROM waybase_store.edge_details WHERE graph_id = graph AND id = edge;
END;

CREATE FUNCTION waybase_store.stored_length(graph integer, edge bigint) RETURNS float8
LANGUAGE sql STABLE PARALLEL SAFE COST 10 SECURITY DEFINER
BEGIN ATOMIC
    SELECT length FROM waybase_store.edge_details WHERE graph_id = graph AND id = edge;
END;

CREATE FUNCTION waybase_store.stored_shape(graph integer, edge bigint) RETURNS float8[]
LANGUAGE sql STABLE PARALLEL SAFE COST 10 SECURITY DEFINER
BEGIN ATOMIC
    SELECT shape FROM waybase_store.edge_details WHERE graph_id = graph AND id = edge;
END;

CREATE FUNCTION waybase_store.line_between(graph integer, source bigint, target bigint) RETURNS float8[]
LANGUAGE sql STABLE PARALLEL SAFE COST 10 SECURITY DEFINER
BEGIN ATOMIC
    SELECT ARRAY[a.x, a.y, b.x, b.y] FROM waybase_store.nodes a, waybase_store.nodes b
    WHERE (a.graph_id, a.id, b.graph_id, b.id) = (graph, source, graph, target);
END;

CREATE FUNCTION waybase_store.length_between(
    graph integer, source bigint, target bigint, geographic boolean, metres_per_unit float8
) RETURNS float8
LANGUAGE sql STABLE PARALLEL SAFE COST 10 SECURITY DEFINER
BEGIN ATOMIC
    SELECT waybase_store.straight_length(a.x, a.y, b.x, b.y, geographic, metres_per_unit)
    FROM waybase_store.nodes a, waybase_store.nodes b
    WHERE (a.graph_id, a.id, b.graph_id, b.id) = (graph, source, graph, target);
END;

-- The details of an edge. Its length and its line fall back on the straight line between its ends.
CREATE FUNCTION waybase_store.details_of(
    graph integer, edge bigint, OUT attributes jsonb, OUT length float8, OUT line float8[], OUT written_by xid
)
LANGUAGE plpgsql AS $$
BEGIN
    SELECT d.attributes,
           coalesce(d.length, waybase_store.straight_length(a.x, a.y, b.x, b.y, g.geographic, g.metres_per_unit)),
           coalesce(d.shape, ARRAY[a.x, a.y, b.x, b.y]), d.xmin
    INTO attributes, length, line, written_by
    FROM waybase_store.edges e
    JOIN waybase_store.graphs g ON g.id = e.graph_id
    LEFT JOIN waybase_store.edge_details d ON (d.graph_id, d.id) = (e.graph_id, e.id)
    LEFT JOIN waybase_store.nodes a ON (a.graph_id, a.id) = (e.graph_id, e.source)
    LEFT JOIN waybase_store.nodes b ON (b.graph_id, b.id) = (e.graph_id, e.target)
    WHERE e.graph_id = graph AND e.id = edge;
END $$;

-- It is marked as stable, although it gives the latest details, because a volatile function among a view's columns
-- would make the planner work them out for every row, before any join has picked the few that a statement writes.
CREATE FUNCTION waybase_store.latest_details(
    graph integer, edge bigint, OUT attributes jsonb, OUT length float8, OUT line float8[]
)
LANGUAGE plpgsql STABLE PARALLEL SAFE COST 1 SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    latest record := waybase_store.details_of(graph, edge);
BEGIN
    IF waybase_store.is_own_write(latest.written_by) THEN
        PERFORM waybase_store.refuse_reread();
    END IF;
    attributes := latest.attributes;
    length := latest.length;
    line := latest.line;
END $$;
