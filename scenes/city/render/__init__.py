"""What a city gives the renderer: its meshes and materials on the GPU."""
