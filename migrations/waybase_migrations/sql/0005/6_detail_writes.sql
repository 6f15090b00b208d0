-- Writes to the attributes, length and geometry of waybase.edges.

-- The line from the edge's source to its target. An end that has no position gets the line's.
CREATE FUNCTION waybase_store.fitted_line(g waybase_store.graphs, edge waybase.edges) RETURNS float8[]
LANGUAGE plpgsql AS $$
DECLARE
    line float8[] := waybase_store.parsed_line(edge.geometry);
    n integer := cardinality(line);
    a waybase_store.nodes := (SELECT v FROM waybase_store.nodes v WHERE graph_id = g.id AND id = edge.source);
    b waybase_store.nodes := (SELECT v FROM waybase_store.nodes v WHERE graph_id = g.id AND id = edge.target);
    -- Coordinates that were rounded still fit: by half a metre, or by a millionth of the line where the unit is unknown.
    tolerance float8 := CASE WHEN g.geographic THEN 0.5
                        ELSE coalesce(0.5 / g.metres_per_unit, 1e-6 * waybase_store.line_length(line, false, 1)) END;
    ends float8[];
BEGIN
    IF g.geographic AND EXISTS (SELECT FROM generate_series(1, n, 2) i WHERE abs(line[i]) > 360 OR abs(line[i + 1]) > 90) THEN
        RAISE 'The geometry of edge % of % is not in longitude and latitude.', edge.id, quote_literal(g.name)
        USING ERRCODE = 'invalid_parameter_value';
    END IF;
    FOR attempt IN 1..2 LOOP
        ends := ARRAY[coalesce(a.x, line[1]), coalesce(a.y, line[2])];
        ends := ends || CASE WHEN a.id = b.id THEN ends ELSE ARRAY[coalesce(b.x, line[n - 1]), coalesce(b.y, line[n])] END;
        IF waybase_store.separation(g.geographic, ends[1], ends[2], line[1], line[2]) <= tolerance
           AND waybase_store.separation(g.geographic, ends[3], ends[4], line[n - 1], line[n]) <= tolerance THEN
            IF num_nulls(a.x, a.y, b.x, b.y) > 0 THEN
                UPDATE waybase_store.nodes
                SET x = CASE id WHEN a.id THEN ends[1] ELSE ends[3] END, y = CASE id WHEN a.id THEN ends[2] ELSE ends[4] END
                WHERE graph_id = g.id AND id IN (a.id, b.id);
            END IF;
            RETURN ends[1:2] || line[3:n - 2] || ends[3:4];
        END IF;
        line := waybase_store.reversed_shape(line);
    END LOOP;
    RAISE 'The geometry of edge % of % must run between its ends: node % at (% %) and node % at (% %).',
        edge.id, quote_literal(g.name), a.id, ends[1], ends[2], b.id, ends[3], ends[4]
    USING ERRCODE = 'invalid_parameter_value';
END $$;

-- Store the details in which `edge` differs from `before`. A bent line with no length of its own is measured.
CREATE FUNCTION waybase_store.write_details(graph integer, before waybase.edges, edge waybase.edges) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    g waybase_store.graphs;
    d waybase_store.edge_details := (SELECT v FROM waybase_store.edge_details v WHERE graph_id = graph AND id = edge.id);
BEGIN
    IF jsonb_typeof(edge.attributes) NOT IN ('object', 'null') THEN
        RAISE 'The attributes of edge % of % must be a JSON object, not %.',
            edge.id, quote_literal(edge.graph), left(edge.attributes::text, 60)
        USING ERRCODE = 'check_violation';
    ELSIF edge.length < 0 OR edge.length >= 'Infinity' THEN
        RAISE 'The length of edge % of % cannot be %. Write zero or more, or NULL to have it measured.',
            edge.id, quote_literal(edge.graph), edge.length
        USING ERRCODE = 'check_violation';
    END IF;
    IF edge.attributes IS DISTINCT FROM before.attributes THEN
        d.attributes := nullif(nullif(edge.attributes, '{}'), 'null');
    END IF;
    IF (edge.geometry, edge.length) IS DISTINCT FROM (before.geometry, before.length) THEN
        SELECT * INTO g FROM waybase_store.graphs WHERE id = graph;
        IF edge.geometry IS DISTINCT FROM before.geometry THEN
            d.shape := CASE WHEN edge.geometry IS NOT NULL THEN waybase_store.fitted_line(g, edge) END;
            d.shape := CASE WHEN cardinality(d.shape) > 4 THEN d.shape END;
        END IF;
        d.length := coalesce(
            nullif(edge.length, before.length), waybase_store.line_length(d.shape, g.geographic, g.metres_per_unit)
        );
    END IF;

    IF num_nonnulls(d.attributes, d.length, d.shape) = 0 THEN
        DELETE FROM waybase_store.edge_details WHERE graph_id = graph AND id = edge.id;
    ELSIF d.id IS NULL THEN
        INSERT INTO waybase_store.edge_details VALUES (graph, edge.id, d.attributes, d.length, d.shape);
    ELSE
        UPDATE waybase_store.edge_details SET attributes = d.attributes, length = d.length, shape = d.shape
        WHERE graph_id = graph AND id = edge.id;
    END IF;
END $$;
