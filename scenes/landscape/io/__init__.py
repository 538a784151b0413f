"""A landscape's scene files."""
