"""What the jobs share of a study: its area and grid, distances from activities, and places."""
