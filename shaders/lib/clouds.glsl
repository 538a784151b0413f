// One drifting layer of cloud over the sky's gradient, where the scene has CLOUDS.
#include "lib/sky.glsl"

#if CLOUDS
uniform sampler2D u_clouds;  // cover, and how thick it is
uniform vec2 u_cloud_fade;
#endif

vec3 clouded_sky(vec3 direction, out float cover) {
#if CLOUDS
    vec2 overhead = direction.xy * (0.16 / (max(direction.z, 0.0) + 0.09));
    vec2 cloud = texture(u_clouds, overhead - u_cloud_shift).rg;
    cover = cloud.r * smoothstep(u_cloud_fade.x, u_cloud_fade.y, direction.z);
    vec3 shaded = mix(u_cloud_light, 0.5 * (u_zenith + u_horizon), 0.75 * cloud.g);
    return mix(sky_colour(direction), shaded, cover);
#else
    cover = 0.0;
    return sky_colour(direction);
#endif
}
