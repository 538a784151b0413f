// Baked from above: the ground's ambient occlusion, the lamps' light, and two channels to spare.
#include "lib/placement.glsl"
#include "lib/sky.glsl"

const vec3 LAMP_LIGHT = vec3(1.5, 0.95, 0.45);

#ifndef LIGHT_MAP
#define LIGHT_MAP 0
#endif

#if LIGHT_MAP
uniform sampler2D u_light_map;
uniform float u_light_map_scale;
uniform vec3 u_light_map_origin;

vec3 light_map(vec3 position) {
    vec2 from_middle = position.xy + (u_light_map_origin.xy - u_offset.xy);
    return textureLod(u_light_map, from_middle * u_light_map_scale + 0.5, 0.0).rgb;
}
#endif

vec3 lamp_light(vec3 position) {
#if LIGHT_MAP && NIGHT
    return LAMP_LIGHT * (u_night * light_map(position).g / (1.0 + position.z * position.z * 0.03));
#else
    return vec3(0.0);
#endif
}
