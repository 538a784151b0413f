// What a surface reflects when nothing is in the way: the sky above, and the land below.
#include "lib/clouds.glsl"

vec3 environment(vec3 direction, float roughness) {
#if HDR
    float cover;
    vec3 sky = clouded_sky(direction, cover);
#else
    vec3 sky = sky_colour(direction);
#endif
    // Just under the horizon the land is far away, and lost in the haze.
    float blur = 0.02 + roughness * roughness;
    float above = 0.55 * smoothstep(-0.7, 0.0, direction.z) + 0.45 * smoothstep(-blur, blur, direction.z);
    return mix(mix(u_ground, sky, above), ambient_light(direction), roughness * roughness);
}
