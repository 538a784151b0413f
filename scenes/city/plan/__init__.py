"""Where streets, lots and buildings lie: generated, or read from footprints."""
