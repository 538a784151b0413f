// The top view of the town: open sky, lamp light and slow variation.
#include "lib/daylight.glsl"

uniform sampler2D u_ground_map;
uniform float u_ground_map_scale;

const vec3 LAMP_LIGHT = vec3(1.5, 0.95, 0.45);

vec3 ground_map(vec3 world) {
    return textureLod(u_ground_map, world.xy * u_ground_map_scale + 0.5, 0.0).rgb;
}

vec3 lamp_light(vec3 world) {
#if NIGHT
    return LAMP_LIGHT * (u_lamps * ground_map(world).g / (1.0 + world.z * world.z * 0.03));
#else
    return vec3(0.0);
#endif
}
