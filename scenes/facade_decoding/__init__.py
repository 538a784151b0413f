"""Cut tables on the GPU, for the city and for single facades."""
