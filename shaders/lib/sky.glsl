// The sun, the sky and the haze, in linear units: engine/scene/lights.py.
layout(std140) uniform SkyBlock {
    vec3 u_to_sun;  // or to the moon
    float u_night;  // 0 by day, 1 at night
    vec3 u_sun_light;
    float u_exposure;
    vec3 u_sky_light;
    float u_extinction;  // per metre, at the haze's base
    vec3 u_bounce_light;
    float u_sky_optical_depth;  // straight up from the eye, beyond a clear day's
    vec3 u_zenith;
    float u_haze_falloff;  // per metre of height
    vec3 u_horizon;
    float u_haze_base;
    vec3 u_glow;
    float u_eye_haze;  // the density there, over that at the base
    vec3 u_ground;
    float u_edge;  // metres over the ground, beyond which nothing is left but the sky
    vec3 u_cloud_light;
    vec2 u_cloud_shift;
    vec3 u_haze_tint;
    float u_haze_onset;
};

// The sky is brighter towards the sun, which keeps two walls in shade apart.
vec3 ambient_light(vec3 normal) {
    vec3 light = mix(u_bounce_light, u_sky_light, 0.5 + 0.5 * normal.z);
    vec3 towards_sun = min(0.18 * u_sky_light, 2.0 * (u_glow + u_sun_light));
    return light + towards_sun * dot(normal.xy, u_to_sun.xy) * 0.85;
}

vec3 horizon_colour(vec3 direction) {
    float towards = 0.5 + 0.5 * dot(direction, u_to_sun);
    towards *= towards;
    return u_horizon + u_glow * towards * towards;
}

// From 0 overhead to 1 at the horizon and below.
float horizon_share(vec3 direction) {
    float low = 1.0 - max(direction.z, 0.0);
    low *= low;
    return low * low * low;
}

vec3 sky_colour(vec3 direction) {
    return mix(u_zenith, horizon_colour(direction), horizon_share(direction));
}
