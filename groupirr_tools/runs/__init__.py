"""Long runs: work units, shards, saved state and Dask."""
