-- Coordinate systems, units, turns, and the details of edges.

-- A token is never reused, and backups leave tokens out.
ALTER TABLE waybase_store.graphs
    ADD crs text,  -- an authority's code such as EPSG:4326, or else WKT
    ADD metres_per_unit float8,  -- of x and y, in a projected system
    ADD cost_unit text,
    ADD attribute_schema bytea,  -- the order and the types of the attributes as loaded: a serialised Arrow schema
    ADD details_token uuid NOT NULL DEFAULT gen_random_uuid(),  -- changes with any stored length or shape
    ADD edge_ids_token uuid NOT NULL DEFAULT gen_random_uuid(),  -- changes when an edge id comes into use
    ADD write_token uuid NOT NULL DEFAULT gen_random_uuid();  -- changes with any write, to attributes too

UPDATE waybase_store.graphs SET crs = 'EPSG:4326' WHERE geographic;

-- What no search reads. An edge that has none of the three has no row.
CREATE TABLE waybase_store.edge_details (
    graph_id integer,
    id bigint,
    attributes jsonb CONSTRAINT attributes_are_an_object CHECK (jsonb_typeof(attributes) = 'object'),
    length float8 CONSTRAINT length_is_finite_and_not_negative CHECK (length >= 0 AND length < 'Infinity'),
    -- x1, y1, x2, y2 and so on, from the source to the target. NULL is a straight edge.
    shape float8[] CONSTRAINT shape_has_two_or_more_points CHECK (cardinality(shape) >= 4 AND cardinality(shape) % 2 = 0),
    PRIMARY KEY (graph_id, id)
);

-- A route that runs through the edges in order pays the cost, and may not exist if the cost is NULL.
CREATE TABLE waybase_store.turns (
    graph_id integer,
    id bigint,
    edges bigint[] NOT NULL CONSTRAINT turn_has_two_or_more_edges CHECK (cardinality(edges) >= 2 AND array_ndims(edges) = 1),
    via bigint NOT NULL,  -- where the first two edges meet, which settles the direction of travel
    cost float8 CONSTRAINT turn_cost_is_finite_and_not_negative CHECK (cost BETWEEN 0 AND 1e290),
    PRIMARY KEY (graph_id, id)
);
CREATE INDEX turns_by_edge ON waybase_store.turns USING gin (edges) WITH (fastupdate = off);

-- Triggers fire in the order of their names. These two come before delete_edges, which then has nothing to follow up.
CREATE TRIGGER clear_edge_details AFTER DELETE ON waybase_store.graphs
FOR EACH ROW EXECUTE FUNCTION waybase_store.delete_children('edge_details', 'graph_id');
CREATE TRIGGER clear_turns AFTER DELETE ON waybase_store.graphs
FOR EACH ROW EXECUTE FUNCTION waybase_store.delete_children('turns', 'graph_id');
