// A view's synthesis, one cell for a few pixels. synthesis/guided/plate.py gives the planes.
uniform sampler2D u_samples, u_sources, u_jacobians, u_tones;
uniform vec2 u_plate_size;
uniform mat3 u_from_cells;  // from cell x, y, 1 to a direction whose depth is 1

vec3 cell_direction(vec2 cell) {
    return normalize(u_from_cells * vec3(cell, 1.0));
}

ivec2 cell_at(vec2 position) {
    return ivec2(clamp(position, vec2(0.0), u_plate_size - 0.5));
}

// From 0 at the top of the photo's sky to 1 at the horizon.
float sky_place(vec3 direction) {
    return clamp(1.0 - 2.2 * direction.z, 0.0, 1.0);
}
