"""A city's own files: scenes and baked cities."""
