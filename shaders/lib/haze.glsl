// Exponential height fog. Each function gives the light that the air adds, and in alpha the share
// of a surface's own that gets through.
#include "lib/camera.glsl"
#include "lib/sky.glsl"

vec4 haze(vec3 position) {
    vec3 ray = position - u_eye;
    float inverse = inversesqrt(dot(ray, ray) + 1e-6);
    // The mean density between two heights is the logarithmic mean of those at the ends.
    float height = max(position.z - u_haze_base, 0.0), eye_height = max(u_eye.z - u_haze_base, 0.0);
    float there = exp(-height * u_haze_falloff), rise = (height - eye_height) * u_haze_falloff;
    float density = abs(rise) > 0.02 ? (u_eye_haze - there) / rise : 0.5 * (u_eye_haze + there);
    float clear = exp(-u_extinction * density / (inverse + u_haze_onset * inverse * inverse));
    vec3 direction = ray * inverse;
    float lost = 1.0 - clear;
    vec4 air = vec4(horizon_colour(direction) * mix(u_haze_tint, vec3(1.0), lost * lost) * lost, clear);
#if EDGE
    float out_of_sight = smoothstep(0.35 * u_edge, u_edge, length(ray.xy));
    air = mix(air, vec4(sky_colour(direction), 0.0), out_of_sight * out_of_sight);
#endif
    return air;
}

// Good where there is little of it, and far cheaper.
vec4 thin_haze(float inverse_distance) {
    float lost = min(u_extinction * u_eye_haze / (inverse_distance + 1e-9), 0.1);
    return vec4(u_horizon * lost, 1.0 - lost);
}

vec4 sky_haze(vec3 direction) {
    float clear = exp(-u_sky_optical_depth / max(direction.z, 1e-3));
    return vec4(horizon_colour(direction) * (1.0 - clear), clear);
}
