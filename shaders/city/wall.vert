// A wall of the city.
#define FLAT_FACES
#include "synthesis/facade_record.glsl"
#include "lib/vertex.glsl"

uniform sampler2D u_baked_places;
in vec3 in_position;
in vec2 in_normal;
in vec2 in_uv;  // 0 to 1 across the facade, from its top left
in vec4 in_tint;  // half the colour's factor; alpha is the height of the street's canyon
in float in_gloss;
in int in_facade;
out vec2 v_uv;
flat out vec4 v_tint;
flat out vec3 v_glass;  // the normal's x and y, and the gloss
flat out int v_number;
#if TEXTURES == 3
flat out vec4 v_place;
#endif

void main() {
    load_facade(in_facade);
    v_uv = in_uv;
    v_tint = vec4(2.0 * in_tint.rgb, 1.0 / (255.0 * in_tint.a));
    v_glass = vec3(in_normal, in_gloss);
    v_number = in_facade;
#if TEXTURES == 3
    v_place = table_fetch(u_baked_places, in_facade);
#endif
    emit_vertex(in_position + u_offset, vec3(in_normal, 0.0));
}
