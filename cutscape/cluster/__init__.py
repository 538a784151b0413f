"""Baking and rendering on a Dask cluster."""
