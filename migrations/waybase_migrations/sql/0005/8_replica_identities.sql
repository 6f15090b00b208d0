-- Under a publication FOR ALL TABLES, PostgreSQL deletes only from tables that have a replica identity. These two have
-- no key, because a matrix may list a pair twice, and a second index would slow their COPY.

ALTER TABLE waybase_store.costs REPLICA IDENTITY FULL;
ALTER TABLE waybase_store.portal_distances REPLICA IDENTITY FULL;
