// The warped grid of scenes/terrain/grid.py.
uniform vec4 u_grid;  // its centre, scale and rate, and its samples a side

// From -1 to 1; and the metres between samples there.
vec2 grid_place(vec2 position, out float spacing) {
    vec2 offset = (position - u_grid.x) / u_grid.y;
    float squared = dot(offset, offset) + 1e-8, radius = sqrt(squared), root = sqrt(squared + 1.0);
    spacing = root * u_grid.y * 2.0 * u_grid.z / u_grid.w;
    float angle = radius < 0.02 ? radius : log(radius + root);
    return offset * (min(angle / u_grid.z, 1.0) / radius);
}

// Metres, from the form map's alpha: scenes/landscape/place/relief.py.
const float DEEP_METRES = 12.0;

float over_water(float stored) {
    float over = 2.0 * stored - 1.0;
    return over * 0.3 * DEEP_METRES / (1.0 - 0.7 * over * over);
}

vec2 grid_uv(vec2 place, float samples) {
    return 0.5 + place * (0.5 - 0.5 / samples);
}
