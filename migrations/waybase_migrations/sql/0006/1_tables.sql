-- What SQL needs beside an index's own tables. Python works all of it out again from the graph, and never reads it.

-- On a graph with turns, an index is built on a larger graph whose nodes are search states, and its tables name those.
-- This table says where each lies. A stretch is a directed chain of edges from one junction to the next.
CREATE TABLE waybase_store.search_nodes (
    index_id integer,
    id bigint,
    node bigint NOT NULL,  -- the user's junction
    edge bigint,  -- by which a route arrives there or leaves; NULL where a route starts or ends
    stretch bigint,  -- that edge's
    PRIMARY KEY (index_id, id)
);

-- The search node at the end of a stretch has the stretch's own id. The arrays have one item for each edge.
CREATE TABLE waybase_store.stretches (
    index_id integer,
    id bigint,
    entry bigint NOT NULL,  -- the search node of a route that has turned into it, and stops along it
    cost float8 NOT NULL,
    tails bigint[] NOT NULL,
    edges bigint[] NOT NULL,
    backward boolean[] NOT NULL,
    costs float8[] NOT NULL,
    PRIMARY KEY (index_id, id)
);

-- A junction has two search nodes of its own. A bend lies at one end of an edge inside a stretch.
CREATE TABLE waybase_store.node_access (
    index_id integer,
    node bigint,
    departure bigint,
    arrival bigint,
    edge bigint,
    fraction float8,
    PRIMARY KEY (index_id, node)
);

CREATE TABLE waybase_store.edge_access (
    index_id integer,
    edge bigint,
    backward boolean,
    stretch bigint NOT NULL,
    step integer NOT NULL,  -- its position in the stretch's arrays
    PRIMARY KEY (index_id, edge, backward)
);

-- The portals beside each region, on a graph with turns, where the view of edges cannot tell.
CREATE TABLE waybase_store.region_borders (
    index_id integer,
    region integer,
    portal bigint,
    PRIMARY KEY (index_id, region, portal)
);

-- A labels index of a network with coordinates has a grid of square tiles. Each open edge is cut into pieces no wider
-- or higher than a tile, and is listed in the tiles that hold their midpoints.
CREATE TABLE waybase_store.edge_grids (
    index_id integer PRIMARY KEY,
    tile_size float8 NOT NULL,
    shape_revision bigint  -- the tiles are used only while the graph's is the same
);

CREATE TABLE waybase_store.edge_tiles (
    index_id integer,
    y bigint,
    x bigint,
    edges bigint[] NOT NULL,
    PRIMARY KEY (index_id, y, x)
);

CREATE TABLE waybase_store.island_edges (
    index_id integer,
    edge bigint,
    PRIMARY KEY (index_id, edge)
);

DO $$
DECLARE
    part text;
BEGIN
    FOREACH part IN ARRAY ARRAY[
        'search_nodes', 'stretches', 'node_access', 'edge_access', 'region_borders', 'edge_grids', 'edge_tiles', 'island_edges'
    ] LOOP
        EXECUTE format($sql$
            CREATE TRIGGER delete_%1$s AFTER DELETE ON waybase_store.indexes
            FOR EACH ROW EXECUTE FUNCTION waybase_store.delete_children(%1$L, 'index_id')
        $sql$, part);
    END LOOP;
END $$;

-- It counts the changes of details_token. Unlike a token, it survives a backup.
ALTER TABLE waybase_store.graphs ADD shape_revision bigint NOT NULL DEFAULT 1;

CREATE FUNCTION waybase_store.raise_shape_revision() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.shape_revision := OLD.shape_revision + 1;
    RETURN NEW;
END $$;

CREATE TRIGGER raise_shape_revision BEFORE UPDATE OF details_token ON waybase_store.graphs FOR EACH ROW
WHEN (OLD.details_token <> NEW.details_token) EXECUTE FUNCTION waybase_store.raise_shape_revision();
