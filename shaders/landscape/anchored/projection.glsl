// A traced place's photo, as its first keyframe: scenes/landscape/anchored/projection.py. From where
// it was taken it covers all. It gives way where it is disoccluded, distorted or enlarged.
#include "lib/camera.glsl"
#include "lib/ramp.glsl"
#include "lib/tone_curve.glsl"

#ifdef PROJECTED
uniform sampler2D u_projected_photo;
uniform sampler2D u_projected_nearness;  // inverse distances, by azimuth and elevation's tangent; and the most near by
uniform sampler2D u_projected_sky;  // on that grid: the sky behind the land, and the nearest land about
uniform mat4 u_projector_axes;
uniform vec3 u_projector_baseline;  // from it to the eye
uniform vec4 u_projector_bounds;  // of the nearness: half its azimuths, its top and bottom; a photo texel's radians

// The photo at `offset` from the eye, and in alpha how far it is whole and sharp there. `cell` is
// for the maps, and `parallax` turns a difference of nearness into radians.
vec4 photo_at(vec3 offset, vec3 normal, out vec2 cell, out float nearness, out float parallax) {
    vec3 point = offset + u_projector_baseline, seen = mat3(u_projector_axes) * point;
    vec2 place = seen.xy / max(seen.z, 1e-3), beyond = max(abs(place) - 1.0, 0.0);
    nearness = 1.0 / length(point);
    vec3 ray = point * nearness;
    parallax = length(cross(u_projector_baseline, ray));
    float turn = atan(ray.x, ray.y + 1e-9) / u_projector_bounds.x, rise = ray.z / max(length(ray.xy), 1e-3);
    turn -= 2.0 * sign(turn) * max(abs(turn) - 1.0, 0.0);
    cell = vec2(0.5 + 0.5 * turn, (rise - u_projector_bounds.y) / (u_projector_bounds.z - u_projector_bounds.y));

    float away = length(offset), enlarged = 1.0 / (nearness * away);
    float texels = 2.0 * u_view_spread.y / (u_projector_bounds.w * enlarged);  // up the frame
    vec2 uv = 0.5 + vec2(0.5, -0.5) * (place - 2.0 * sign(place) * beyond);
    vec3 photo = textureLod(u_projected_photo, uv, log2(texels / u_view_pixels.y) - 0.4).rgb;
    float stretch = (abs(dot(normal, offset)) / away + 0.06) / (abs(dot(normal, ray)) + 0.06);
    float share = ramp(2.3, 1.4, enlarged * max(stretch, 1.0)) * smoothstep(60.0, 120.0, texels);
    return vec4(photo, share * ramp(0.16, 0.0, max(beyond.x, beyond.y)) * step(0.0, seen.z));
}

float unmoved(float angle) {
    return ramp(0.006, 0.0015, angle);
}

// `normal` is 0 for what faces any viewer. What `mirrors` shows things that are far off.
vec3 with_photo(vec3 radiance, vec3 offset, vec3 normal, float mirrors) {
    vec2 cell;
    float own, parallax;
    vec4 photo = photo_at(offset, normal, cell, own, parallax);
    // The photo may show something nearer or farther there, which parallax sets apart.
    vec2 shown = textureLod(u_projected_nearness, cell, 0.0).rg;
    float apart = max(max(0.6 * own - shown.x, 0.6 * shown.x - own), max(0.5 * shown.y - own, 0.15 * mirrors * own));
    return mix(radiance, inverse_tone_map(min(photo.rgb, 0.99)), photo.a * unmoved(apart * parallax));
}

vec3 with_photo_sky(vec3 radiance, vec3 direction) {
    vec2 cell;
    float own, parallax;
    vec4 photo = photo_at(1e6 * direction, vec3(0.0), cell, own, parallax);
    vec4 behind = textureLod(u_projected_sky, cell, 0.0);
    vec3 sky = mix(behind.rgb, photo.rgb, unmoved(behind.a * parallax));
    return mix(radiance, inverse_tone_map(min(sky, 0.99)), photo.a);
}
#else
vec3 with_photo(vec3 radiance, vec3 offset, vec3 normal, float mirrors) {
    return radiance;
}

vec3 with_photo_sky(vec3 radiance, vec3 direction) {
    return radiance;
}
#endif
