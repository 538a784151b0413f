// Baked from above: the ground's ambient occlusion, the lamps' light, and two channels to spare.
#include "lib/placement.glsl"
#include "lib/sky.glsl"

const vec3 LAMP_LIGHT = vec3(1.5, 1.04, 0.58);
const vec3 SKY_GLOW = vec3(0.016, 0.015, 0.015);  // what the air over a town scatters back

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
    return u_night * (SKY_GLOW + LAMP_LIGHT * 0.85 * light_map(position).g / (1.0 + height * height * 0.045));
#else
    return vec3(0.0);
#endif
}

// A factor on that. A pool of light is a Gaussian, so its slope tells where its lamp hangs.
float lamp_cosine(vec3 position, vec3 normal) {
#if LIGHT_MAP && NIGHT && HDR
    const float SPREAD = 4.2, LAMP_HEIGHT = 6.3;  // metres: scenes/city/geometry/ground_map.py
    vec3 apart = vec3(1.5, 0.0, 0.0);
    vec2 slope = vec2(light_map(position + apart).g - light_map(position - apart).g,
                      light_map(position + apart.yxz).g - light_map(position - apart.yxz).g);
    vec2 aside = SPREAD * SPREAD * slope / (2.0 * apart.x * (light_map(position).g + 0.08));
    vec3 to_lamp = normalize(vec3(aside + 1.5 * normal.xy, LAMP_HEIGHT - over_ground(position) + 1e-3));
    return 0.22 + 0.95 * max(dot(normal, to_lamp), 0.0);
#else
    return 1.0;
#endif
}
