// The hubs' keyframes, reprojected onto the land: scenes/landscape/place/atlas.py.
#include "lib/dithered_level.glsl"

uniform sampler2D u_atlas;
uniform mat4 u_hub_eyes, u_hub_places;  // a column for each hub
uniform float u_atlas_radians;          // of one texel
uniform float u_keyframe_share;         // 0 where the photo has no rock

// Premultiplied. `dx` and `dy` are the position's steps across a pixel. `blur` is a mip level.
vec4 keyframe(vec4 hub, vec3 position, vec3 dx, vec3 dy, float blur) {
    vec4 eye = u_hub_eyes * hub, place = u_hub_places * hub;
    vec3 ray = position - eye.xyz;
    float level = length(ray.xy), away = length(ray);
    float turn = mod(atan(ray.x, ray.y) - eye.w + 3.14159265, 6.28318531) - 3.14159265;
    vec3 along = ray / away;
    vec2 steps = vec2(dot(dx, dx), dot(dy, dy)) - vec2(dot(dx, along), dot(dy, along)) * vec2(dot(dx, along), dot(dy, along));
    float across = max(min(steps.x, steps.y), 0.4 * max(steps.x, steps.y));
    float texel_metres = away * u_atlas_radians;
    float mip = 0.5 * log2(max(across, 1e-12) / (texel_metres * texel_metres)) - (JITTERED == 1 ? 0.7 : 0.3);
    return textureLod(u_atlas, place.xy + place.zw * vec2(turn, atan(ray.z, level)), dithered(clamp(max(mip, blur), 0.0, 4.0)));
}

// Of a surface painted from one direction and seen from another: (a + 1 / a) / 2, where circles have
// become ellipses of aspect a. The rock's own relief hides some of a grazing angle.
float distortion(vec3 normal, vec3 to_eye, vec3 to_hub) {
    normal = normalize(normal + 0.12 * (to_eye + to_hub));
    float cosines = max(dot(normal, to_eye), 0.1) * max(dot(normal, to_hub), 0.1);
    float along = dot(to_eye, to_hub) - cosines;
    return (1.0 + cosines * cosines - along * along) / (2.0 * cosines);
}

// The hub with the most of a surface, as a column to select. Blending two would lose contrast, so
// they meet along a line that `noise` makes ragged.
vec4 owner(vec4 shares, vec2 noise) {
    shares = shares * (1.0 + 0.2 * vec4(noise, -noise)) + vec4(3e-4, 2e-4, 1e-4, 0.0);
    return step(max(max(shares.x, shares.y), max(shares.z, shares.w)), shares);
}
