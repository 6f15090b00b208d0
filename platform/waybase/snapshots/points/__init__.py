"""Where a revision's nodes and edges lie, and how points are snapped to them."""
