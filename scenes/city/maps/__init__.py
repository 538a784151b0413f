"""Reading maps: OpenStreetMap and GeoJSON, as tagged shapes in metres."""
