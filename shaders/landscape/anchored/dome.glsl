// The photo's sky: scenes/landscape/style/sky_dome.py. Another sun changes it by the same factors
// as it changes the engine's own.
#include "lib/sky.glsl"
#include "lib/tone_curve.glsl"

uniform sampler2D u_sky_gradient, u_cloud_dome;
uniform vec3 u_photo_zenith, u_photo_horizon, u_cloud_gain, u_sky_lean;
uniform float u_photo_yaw;

float dome_row(vec3 direction) {
    return sqrt(asin(clamp(direction.z, 0.0, 1.0)) / 1.57079633);
}

vec3 sky_gain(vec3 direction) {
    return sky_colour(direction) / mix(u_photo_zenith, u_photo_horizon, horizon_share(direction));
}

// Paler to one side, as the photo's is. At the horizon it meets the haze, which is not.
vec3 gradient(vec3 direction, float row) {
    float aside = 2.4 * dot(direction.xy, vec2(cos(u_photo_yaw), -sin(u_photo_yaw)));
    aside *= inversesqrt(1.0 + 0.5 * aside * aside) * smoothstep(0.0, 0.2, row);
    return textureLod(u_sky_gradient, vec2(row, 0.5), 0.0).rgb * (1.0 + aside * u_sky_lean);
}

vec3 clear_dome(vec3 direction) {
    vec3 colour = gradient(direction, dome_row(direction));
    return inverse_tone_map(min(colour, 0.97)) * sky_gain(direction);
}

vec3 clouded_dome(vec3 direction, out float cover) {
    float row = dome_row(direction), turn = (atan(direction.x, direction.y + 1e-9) - u_photo_yaw) / 6.28318531;
    vec4 cloud = textureLod(u_cloud_dome, vec2(turn + 0.5, row), 0.0);
    vec3 colour = gradient(direction, row) * (1.0 - cloud.a) + cloud.rgb;
    cover = cloud.a;
    return inverse_tone_map(min(colour, 0.985)) * mix(sky_gain(direction), u_cloud_gain, cloud.a);
}
