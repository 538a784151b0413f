// The light of the hour, in linear units, and the sky's colour under it.
uniform vec3 u_to_sun;  // or to the moon
uniform vec3 u_sun_light, u_sky_light, u_bounce_light;
uniform vec3 u_zenith, u_horizon, u_glow;
uniform float u_lamps;  // 0 by day, 1 at night

// The sky is brighter towards the sun, which keeps two walls in shade apart.
vec3 ambient_light(vec3 normal) {
    vec3 light = mix(u_bounce_light, u_sky_light, 0.5 + 0.5 * normal.z);
    return light * (1.0 + 0.18 * dot(normal.xy, u_to_sun.xy));
}

vec3 horizon_colour(vec3 direction) {
    float towards = 0.5 + 0.5 * dot(direction, u_to_sun);
    towards *= towards;
    return u_horizon + u_glow * towards * towards;
}

vec3 sky_colour(vec3 direction) {
    float low = 1.0 - max(direction.z, 0.0);
    low *= low;
    return mix(u_zenith, horizon_colour(direction), low * low * low);
}
