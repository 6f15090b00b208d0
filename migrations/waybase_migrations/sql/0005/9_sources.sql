-- How each graph was loaded. A reload is compared with it, and no output may replace one of its files.
-- A graph that was generated, or loaded by an earlier release, has no row.

CREATE TABLE waybase_store.sources (
    graph_id integer PRIMARY KEY REFERENCES waybase_store.graphs ON DELETE CASCADE,
    options json NOT NULL,  -- json keeps its escapes, so any text or file name fits in any encoding
    files json NOT NULL
);
