"""What the columns of a table mean: times, replicates and groups."""
