// One drifting layer of cloud over the sky's gradient, where the scene has CLOUDS.
#include "lib/camera.glsl"
#include "lib/sky.glsl"

#if CLOUDS
uniform sampler2D u_clouds;  // cover, and how thick it is
uniform vec2 u_cloud_fade;
#endif

#ifndef CLOUD_SHADOWS
#define CLOUD_SHADOWS 0
#endif
const float CLOUD_TILES_A_METRE = 1.0 / 4096.0;  // engine/render/frame_blocks.py

// The share of the sun that the clouds overhead let through.
float drifting_shade(vec3 position) {
#if CLOUDS && CLOUD_SHADOWS
    float cover = textureLod(u_clouds, position.xy * CLOUD_TILES_A_METRE - u_cloud_shift, 1.0).r;
    return 1.0 - 0.78 * smoothstep(0.25, 0.8, cover);
#else
    return 1.0;
#endif
}

vec3 clouded_sky(vec3 direction, out float cover) {
#if CLOUDS
    vec2 overhead = direction.xy * (0.16 / (max(direction.z, 0.0) + 0.09));
    vec2 place = overhead + u_eye.xy * CLOUD_TILES_A_METRE - u_cloud_shift;
    vec2 cloud = texture(u_clouds, place).rg;
    cover = cloud.r * smoothstep(u_cloud_fade.x, u_cloud_fade.y, direction.z);
    float shade = 0.75 * cloud.g;
#if HDR
    // A cloud has height, so from afar its base shows under its top; and it is thicker away from the sun.
    vec2 aside = 0.006 * u_to_sun.xy - 0.035 * direction.xy * (1.0 - direction.z) * length(overhead);
    vec2 beside = texture(u_clouds, place + aside).rg;
    float billows = texture(u_clouds, 5.0 * place + 0.37).r;
    shade = max(0.4 * cloud.g + 0.3 * beside.r * cloud.r + 0.2 * beside.g - 0.05, 0.0) * (0.62 + 0.5 * billows);
#endif
    vec3 shaded = mix(u_cloud_light, 0.2 * u_zenith + 0.42 * u_horizon + 0.08 * u_cloud_light, shade);
    return mix(sky_colour(direction), shaded, cover);
#else
    cover = 0.0;
    return sky_colour(direction);
#endif
}
