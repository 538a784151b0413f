// Distance fades everything to the horizon's colour.
#include "lib/camera.glsl"
#include "lib/daylight.glsl"

uniform float u_haze;  // per metre
#ifdef ENDLESS
uniform float u_edge;  // metres over the ground, beyond which nothing is left but the sky
#endif

// The light that the air adds on the way from `world`, and the share of its own that gets through.
vec4 haze(vec3 world) {
    vec3 ray = world - u_eye;
    float inverse = inversesqrt(dot(ray, ray));
    float depth = u_haze / inverse;
    float clear = 1.0 / (1.0 + depth * (0.3 + depth * (1.0 + depth * depth)));
    vec4 air = vec4(horizon_colour(ray * inverse) * (1.0 - clear), clear);
#ifdef ENDLESS
    float out_of_sight = smoothstep(0.35 * u_edge, u_edge, length(ray.xy));
    air = mix(air, vec4(sky_colour(ray * inverse), 0.0), out_of_sight * out_of_sight);
#endif
    return air;
}
