"""Land that is traced from a photo."""
