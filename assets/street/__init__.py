"""The built-in cars, street furniture and roof plant: meshes that share one painted atlas."""
