// One layer of cloud over the sky's gradient.
#include "lib/daylight.glsl"

uniform sampler2D u_clouds;  // cover, and how thick it is
uniform vec3 u_cloud_light;

vec3 clouded_sky(vec3 direction, out float cover) {
    vec2 cloud = texture(u_clouds, direction.xy * (0.16 / (max(direction.z, 0.0) + 0.09))).rg;
#ifdef ENDLESS
    // Towers lost in the haze have the colour of clear sky, and would show against low cloud.
    cover = cloud.r * smoothstep(0.07, 0.24, direction.z);
#else
    cover = cloud.r * smoothstep(0.01, 0.2, direction.z);
#endif
    vec3 shaded = mix(u_cloud_light, 0.5 * (u_zenith + u_horizon), 0.75 * cloud.g);
    return mix(sky_colour(direction), shaded, cover);
}
