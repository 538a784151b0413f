// Roofs, props and the ground: faces with a tiled material.
#include "city/surface.glsl"

#if LAYERS
// For each, and last the land: its sheets in one unit of u and of v, and 1 for corner tiles.
uniform vec3 u_mappings[LAYERS];
#endif
in vec3 in_position;
in vec4 in_normal;  // from 0 to 1; w is how much it glows at night
in vec2 in_uv;      // in the built-in material's side
in vec4 in_tint;    // half the colour's factor; alpha is the material's layer
in vec4 in_road;    // metres across and along, half width, length
out vec2 v_uv;
flat out vec4 v_tint;
flat out float v_glow, v_wang;
#if ROAD
out vec4 v_road;
#endif

void main() {
    v_tint = vec4(4.0 * in_tint.rgb * in_tint.rgb, floor(in_tint.a * 255.0 + 0.5));
#if LAYERS
    vec3 mapping = u_mappings[LAND == 1 ? LAYERS - 1 : min(int(v_tint.a), LAYERS - 1)];
#else
    vec3 mapping = vec3(1.0, 1.0, 0.0);
#endif
    v_uv = in_uv * mapping.xy;
    v_wang = mapping.z;
    v_glow = in_normal.w;
#if ROAD
    v_road = in_road;
#endif
    light_vertex(in_position, normalize(in_normal.xyz * 2.0 - 1.0));
}
