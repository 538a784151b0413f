"""What every method builds on: the cache, threads, solvers and search."""
