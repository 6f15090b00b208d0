"""What tags mean for one kind of traveller."""
