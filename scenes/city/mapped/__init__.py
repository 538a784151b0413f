"""A city's geometry from a map, on level ground or on a terrain."""
