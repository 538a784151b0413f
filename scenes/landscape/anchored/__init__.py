"""The anchored method: a place on the GPU, of which every frame is only a view."""
