// Roofs, street furniture and the ground: faces with a tiled material.
#include "city/faces.glsl"
#include "lib/vertex.glsl"

// For each layer, and last the land: its sheets in one unit of u and of v, and 1 for corner tiles.
uniform vec3 u_mappings[LAYERS];
// The same, followed by one for each finish: the label, the roughness and the glow at night.
uniform vec3 u_finishes[LAYERS + FINISHES];
in vec3 in_position;
in vec4 in_normal;  // from 0 to 1; w is the finish, or 0 for the layer's own
in vec2 in_uv;      // in the built-in material's side
in vec4 in_tint;    // half the colour's factor; alpha is the material's layer
in vec4 in_road;    // metres across and along, half width, length
out vec2 v_uv;
BY_FACE out vec4 v_tint;
BY_FACE out vec3 v_normal;
flat out vec3 v_finish;
flat out float v_wang;
#if ROAD
out vec4 v_road;
#endif

void main() {
    v_tint = vec4(4.0 * in_tint.rgb * in_tint.rgb, floor(in_tint.a * 255.0 + 0.5));
    int layer = LAND == 1 ? LAYERS - 1 : min(int(v_tint.a), LAYERS - 1);
    int finish = min(int(in_normal.w * 255.0 + 0.5), FINISHES);
    v_uv = in_uv * u_mappings[layer].xy;
    v_wang = u_mappings[layer].z;
    v_finish = u_finishes[finish > 0 ? LAYERS - 1 + finish : layer];
    v_normal = normalize(in_normal.xyz * 255.0 - 128.0);
#if ROAD
    v_road = in_road;
#endif
#if SMOOTH
    emit_vertex(in_position + u_offset);
#else
    emit_vertex(in_position + u_offset, v_normal);
#endif
}
