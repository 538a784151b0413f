// Roofs, props and the ground: faces with a tiled material.
#include "surface.glsl"

in vec3 in_position;
in vec4 in_normal;  // from 0 to 1; w is how much it glows at night
in vec2 in_uv;      // in tiles
in vec4 in_tint;    // half the colour's factor; alpha is the material's layer
in vec4 in_road;    // metres across and along, half width, length
out vec2 v_uv;
flat out vec4 v_tint;
flat out float v_glow;
#if ROAD
out vec4 v_road;
#endif

void main() {
    v_uv = in_uv;
    v_tint = vec4(4.0 * in_tint.rgb * in_tint.rgb, floor(in_tint.a * 255.0 + 0.5));
    v_glow = in_normal.w;
#if ROAD
    v_road = in_road;
#endif
    light_vertex(in_position, normalize(in_normal.xyz * 2.0 - 1.0));
}
