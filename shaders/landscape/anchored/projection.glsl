// A traced place's photo, as its first keyframe: scenes/landscape/anchored/projection.py. From where
// it was taken it covers all. It gives way where it is disoccluded, distorted or enlarged.
#ifdef PROJECTED
#include "lib/camera.glsl"
#include "lib/ramp.glsl"
#include "lib/tone_curve.glsl"

uniform sampler2D u_projected_photo;
uniform sampler2D u_projected_nearness;  // inverse distances, by azimuth and elevation's tangent
uniform mat4 u_projector_axes;
uniform vec3 u_projector_baseline;  // from it to the eye
uniform vec4 u_projector_bounds;  // of the nearness: half its azimuths, its top and bottom; a photo texel's radians

// `offset` is from the eye. `normal` is 0 for what faces any viewer.
vec3 with_photo(vec3 radiance, vec3 offset, vec3 normal) {
    vec3 point = offset + u_projector_baseline, seen = mat3(u_projector_axes) * point;
    vec2 place = seen.xy / max(seen.z, 1e-3), beyond = max(abs(place) - 1.0, 0.0);
    float away = length(offset), taken = length(point);
    vec3 ray = point / taken;
    float enlarged = taken / away, pixel = 2.0 * u_view_spread.y / (u_view_pixels.y * u_projector_bounds.w);
    vec2 uv = 0.5 + vec2(0.5, -0.5) * (place - 2.0 * sign(place) * beyond);
    vec3 photo = textureLod(u_projected_photo, uv, log2(pixel / enlarged) - 0.4).rgb;

    float rise = ray.z / max(length(ray.xy), 1e-3);
    vec2 cell = vec2(0.5 + 0.5 * atan(ray.x, ray.y + 1e-9) / u_projector_bounds.x,
                     (rise - u_projector_bounds.y) / (u_projector_bounds.z - u_projector_bounds.y));
    float nearness = textureLod(u_projected_nearness, cell, 0.0).r;
    // The photo may show something nearer or farther there, which parallax sets apart.
    float apart = max(abs(nearness - 1.0 / taken) - 0.4 * max(nearness, 1.0 / taken), 0.0);
    float share = ramp(0.006, 0.0015, apart * length(cross(u_projector_baseline, ray)));
    float stretch = (abs(dot(normal, offset)) / away + 0.06) / (abs(dot(normal, ray)) + 0.06);
    share *= ramp(2.5, 1.45, enlarged * max(stretch, 1.0));
    share *= ramp(11.0, 6.0, enlarged * u_projector_bounds.w * 360.0 / u_view_spread.y);
    share *= ramp(0.16, 0.0, max(beyond.x, beyond.y)) * step(0.0, seen.z);
    return mix(radiance, inverse_tone_map(min(photo, 0.99)), share);
}
#else
vec3 with_photo(vec3 radiance, vec3 offset, vec3 normal) {
    return radiance;
}
#endif
