"""What the positions of nodes tell: distances on the ground, and lower bounds on costs."""
