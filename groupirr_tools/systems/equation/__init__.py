"""One equation or inequality, by a search on the bit masks of its subset sums."""
