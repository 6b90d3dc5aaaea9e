"""Many solves: sampling, the parallel run, the store and the statistics of the results."""
