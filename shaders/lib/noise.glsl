// Value noise: three smooth fields from 0 to 1, with one feature in each unit.
#include "lib/hash.glsl"

vec3 value_noise(vec2 at) {
    ivec2 cell = ivec2(floor(at));
    vec2 share = smoothstep(0.0, 1.0, fract(at));
    return mix(mix(hash3(ivec3(cell, 0)), hash3(ivec3(cell + ivec2(1, 0), 0)), share.x),
               mix(hash3(ivec3(cell + ivec2(0, 1), 0)), hash3(ivec3(cell + 1, 0)), share.x), share.y);
}
