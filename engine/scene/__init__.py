"""What a scene is made of: cameras, meshes, instances, materials and lights."""
