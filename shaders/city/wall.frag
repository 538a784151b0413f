// A facade. The source's alpha is its window mask: glass reflects by day and glows at night.
#define FLAT_FACES
#include "city/wall_texture.glsl"
#include "lib/hash.glsl"
#include "lib/labels.glsl"
#include "lib/shading.glsl"

uniform sampler2DArray u_rooms;  // for each source texel, the number of the nearest window
in vec2 v_uv;
flat in vec4 v_tint;
flat in vec3 v_glass;
flat in int v_number;

const float LIT_ROOMS = 0.4;
const float GLASS_REFLECTANCE = 0.14;  // two panes, with a face each way

vec3 room_light(Decoded texel) {
    int room = int(255.5 * textureLod(u_rooms, vec3(texel.source * u_source_texel, v_facade.z), 0.0).r);
    ivec2 strip = ivec2(texel.offset);
    vec3 random = hash3(ivec3(v_number * 256 + room, strip));
    float shop = step(over_ground(v_position), 3.6);
    float lit = step(random.x, (LIT_ROOMS + 0.4 * shop) * u_night) * (0.35 + random.y * random.y);
    vec3 lamp = mix(vec3(1.0, 0.55, 0.2), vec3(0.85, 0.85, 0.75), random.z * random.z * random.z);
    // Rooms smaller than a pixel would twinkle, so they fade to their mean.
    float blur = smoothstep(1.2, 3.5, length(fwidth(v_position)));
    vec3 light = mix(lamp * lit, vec3(0.95, 0.62, 0.33) * 0.7 * LIT_ROOMS * u_night, blur);
    return light * (0.18 + texel.colour.g * (0.8 + 2.5 * texel.colour.g));
}

void main() {
    Decoded texel = wall_texture(v_uv);
    Surface s = surface(to_linear(texel.colour.rgb) * v_tint.rgb, vec3(v_glass.xy, 0.0), LABEL_BUILDING);
    s.ambient_occlusion = mix(0.72, 1.0, clamp(over_ground(v_position) * v_tint.a, 0.0, 1.0));
    s.specular = v_glass.z * texel.colour.a;
    s.reflectance = GLASS_REFLECTANCE;
    s.roughness = 0.0;
#if NIGHT
    s.emissive = room_light(texel) * texel.colour.a;
#endif
#if SHOW_CUTS
    vec2 line = clamp(1.5 - abs(texel.past_cut) / max(fwidth(v_uv * v_facade.xy), 1.5), 0.0, 1.0);
    line *= clamp(12.0 / fwidth(v_uv * v_facade.xy), 0.0, 1.0);
    s.haze = mix(s.haze, vec4(2.5, 0.02, 0.01, 0.0), line.y * line.y);
    s.haze = mix(s.haze, vec4(0.01, 2.5, 0.08, 0.0), line.x * line.x);
#endif
    shade(s);
}
