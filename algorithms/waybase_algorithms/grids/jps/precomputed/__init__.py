"""What the index holds: jump distances, the links between corners, and their goal bounds."""
