"""What it takes to restore an earlier release's backup into tables that have been migrated since."""

# The tables of a backup with schema 0004, and their columns. Later backups list their own.
COLUMNS_OF_0004 = {
    "cell_rows": "costs graph_id y",
    "cost_tables": "complete graph_id id kind name revision",
    "costs": "cost source table_id target",
    "edges": "cost graph_id id reverse_cost source target",
    "graphs": (
        "changed_at changed_in directed edge_count geographic height id kind moves name node_count revision "
        "source understood width"
    ),
    "hub_labels": "costs hubs index_id node way",
    "hub_links": "down_costs down_edges down_middles heads index_id node up_costs up_edges up_middles",
    "index_arrays": "chunk data index_id name",
    "indexes": "build_seconds built_at bytes facts format graph_id id kind layout name parameters revision",
    "nodes": "graph_id id label x y",
    "portal_distances": "distance index_id source target",
    "portals": "index_id node",
    "regions": "index_id node region",
    "results": "correct cost edges expanded expected_cost query run_id seconds source target",
    "runs": (
        "build_seconds checked complete exact graph_id id index_bytes mean_expanded mean_seconds "
        "median_seconds method no_path p99_seconds queries query_digest query_set revision started_at wrong"
    ),
    "schedules": "action arguments cron graph last_run name next_run nodes source_digest timezone",
    "swamp_dependencies": "depends_on index_id swamp",
    "swamp_labels": "index_id level node swamp",
}

# For each revision that changed stored rows, the statement that does the same to restored ones.
BACKFILLS = {"0005": "UPDATE waybase_store.graphs SET crs = 'EPSG:4326' WHERE geographic"}
