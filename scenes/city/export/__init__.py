"""The city for other programs: baked into a GLB file, or as a kit of cut tables."""
