// A facade laid flat for export. MAP is 0 for its colour, 1 for its lit windows, and 2 for its
// roughness, in green as glTF has it.
#include "city/room_lamps.glsl"
#include "city/source_maps.glsl"
#include "lib/colour.glsl"
#include "synthesis/cut_decode.glsl"

uniform sampler2D u_wall_looks;  // for each wall: the factor on its colour, and its gloss
in vec2 v_uv;
flat in int v_number;
out vec4 o_colour;

void main() {
    Decoded texel = decode_facade(v_uv * v_facade.xy, v_uv * v_facade.xy, v_facade.z);
    vec4 look = table_fetch(u_wall_looks, v_number);
#if MAP == 0
    o_colour = vec4(texel.colour.rgb * pow(look.rgb, vec3(1.0 / 2.2)), 1.0);
#elif MAP == 1
    vec3 random = hash3(ivec3(v_number * 256 + int(nearest_room(texel.source, v_facade.z).x), texel.offset));
    bool shop = (1.0 - v_uv.y) * v_facade.y < 3.6 * source_facts(v_facade.z).x;
    vec3 light = room_lamp(random, shop ? LIT_SHOPS : LIT_ROOMS) * through_window(texel.colour);
    o_colour = vec4(pow(min(light * texel.colour.a, 1.0), vec3(1.0 / 2.2)), 1.0);
#else
    float rough = texture(u_source_maps, vec3(texel.source * u_source_texel, v_facade.z)).g;
    o_colour = vec4(1.0, mix(max(rough, 0.3), 0.08, texel.colour.a * look.a), 0.0, 1.0);
#endif
}
