// Baked from above: the ground's ambient occlusion, the lamps' light, and two channels to spare.
#include "lib/placement.glsl"
#include "lib/sky.glsl"

const vec3 LAMP_LIGHT = vec3(1.5, 0.95, 0.45);

#ifndef LIGHT_MAP
#define LIGHT_MAP 0
#endif

#ifndef HILLY
#define HILLY 0
#endif

#if LIGHT_MAP
uniform sampler2D u_light_map, u_ground_heights;
uniform float u_light_map_scale;
uniform vec3 u_light_map_origin;

vec2 light_map_uv(vec3 position) {
    return (position.xy + (u_light_map_origin.xy - u_offset.xy)) * u_light_map_scale + 0.5;
}

vec3 light_map(vec3 position) {
    return textureLod(u_light_map, light_map_uv(position), 0.0).rgb;
}

// Ground is level unless a material says that it is HILLY.
float over_ground(vec3 position) {
#if HILLY
    return position.z - textureLod(u_ground_heights, light_map_uv(position), 0.0).r;
#else
    return position.z;
#endif
}
#endif

vec3 lamp_light(vec3 position) {
#if LIGHT_MAP && NIGHT
    float height = over_ground(position);
    return LAMP_LIGHT * (u_night * light_map(position).g / (1.0 + height * height * 0.03));
#else
    return vec3(0.0);
#endif
}
