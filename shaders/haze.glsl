// Distance fades everything to the horizon's colour.
#include "camera.glsl"
#include "daylight.glsl"

uniform float u_haze;  // per metre

// The light that the air adds on the way from `world`, and the share of its own that gets through.
vec4 haze(vec3 world) {
    vec3 ray = world - u_eye;
    float inverse = inversesqrt(dot(ray, ray));
    float depth = u_haze / inverse;
    float clear = 1.0 / (1.0 + depth * (0.3 + depth * (1.0 + depth * depth)));
    return vec4(horizon_colour(ray * inverse) * (1.0 - clear), clear);
}
