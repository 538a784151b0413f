// A flat facade. The source's alpha is its window mask: glass reflects by day and glows at night.
#define FLAT_FACES
#include "city/room_lamps.glsl"
#include "city/source_maps.glsl"
#include "city/wall_texture.glsl"
#include "city/wall_varyings.glsl"
#include "lib/labels.glsl"

vec3 room_light(Decoded texel) {
    vec2 room = nearest_room(texel.source, v_facade.z);
    vec3 random = hash3(ivec3(v_number * 256 + int(room.x), texel.offset));
    float share = over_ground(v_position) < 3.6 ? LIT_SHOPS : LIT_ROOMS, pixel = length(fwidth(v_position));
    // A pixel that reaches into the next room, or over a cut, would flip between two lamps.
    float margin = min(room.y, 0.02 * min(abs(texel.past_cut.x), abs(texel.past_cut.y)));
    vec3 mean = MEAN_ROOM_LIGHT * lamps_on(), own = room_lamp(random, share * lamps_on());
    own = mix(mean * smoothstep(0.3, 2.0, pixel), own, min((margin + 0.04) / (0.45 * pixel), 1.0));
    vec3 light = mix(own, mean, room_blur(pixel));
    return light * through_window(texel.colour);
}

void main() {
    vec2 at = v_uv * wall_extent();
    Decoded texel = wall_texture(at, at, v_facade.z);
    Surface s = surface(to_linear(texel.colour.rgb) * v_tint.rgb, vec3(v_glass.xy, 0.0), LABEL_BUILDING);
    s.ambient_occlusion = wall_openness();
    s.specular = v_glass.z * texel.colour.a;
    s.reflectance = GLASS_REFLECTANCE;
    s.roughness = 0.0;
#if NIGHT
    s.emissive = room_light(texel) * texel.colour.a;
#endif
    show_cuts(s, texel);
    shade(s);
}
