// What a tree's card and its geometry share, so that one can fade into the other. All of their
// lighting is by the vertex, since leaves overlap many times.
#include "lib/cloud_shadow.glsl"
#include "lib/clouds.glsl"
#include "lib/light_map.glsl"
#include "lib/ramp.glsl"
#include "lib/vertex.glsl"
#include "lib/wind.glsl"

in vec4 in_foot;    // and the height
in vec4 in_shape;   // the radius, its number in the library, its turn, and how far up it is hidden
in vec4 in_leaves;  // their albedo, and how much of the tree is shown
uniform vec4 u_tree_fade;  // from and to, in heights; and a low plant's and a stone's factor on them

const vec3 UP = vec3(0.0, 0.0, 1.0);
const vec3 SIDE_LIGHT = vec3(0.8, 0.25, 0.55);  // to the right, towards the viewer, and up

struct TreeView {
    vec3 middle;
    vec3 towards;  // the viewer
    vec3 right;
    vec3 front;  // level
    float card;  // 0 where it is all geometry, and 1 where it is all card
};

TreeView tree_view() {
    vec3 middle = in_foot.xyz + u_offset + 0.5 * in_foot.w * UP;
    vec3 towards = DEPTH_ONLY == 1 ? -u_forward : normalize(u_eye - middle);
    vec3 right = normalize(cross(UP, towards) + 0.04 * vec3(u_right.xy, 0.0));
    float layer = 3.0 * in_shape.y;
    float size = in_foot.w * (layer < FIRST_TUSSOCK ? 1.0 : layer < FIRST_STONE ? u_tree_fade.z : u_tree_fade.w);
    float card = smoothstep(u_tree_fade.x, u_tree_fade.y, distance(u_eye, middle) / size);
    return TreeView(middle, towards, right, cross(right, UP), card);
}

#if !DEPTH_ONLY
uniform vec3 u_leaf_gain, u_bark;
uniform float u_leaf_softness, u_mean_lights[TREES];
out vec3 v_left, v_right, v_wood;  // the factors on an impostor's channels

// `rise` runs from 0 at the foot to 1 at the top.
void light_tree(TreeView view, float rise) {
    // A cascade that moved would make a whole tree jump from light to shade.
    vec3 probe = view.middle + in_foot.w * (0.8 * rise - 0.42) * UP + (in_shape.x + min(0.8 * in_foot.w, 2.0)) * u_to_sun;
    vec3 aside = 0.4 * in_shape.x * normalize(cross(u_to_sun, UP) + 1e-4);
    float lit = sun_visibility(probe + aside, vec3(0.0), LAST_CASCADE_ONLY);
    lit += sun_visibility(probe - aside, vec3(0.0), LAST_CASCADE_ONLY);
    // Seen against the sun, a crown shows its shaded side, and what shines through.
    float side = dot(u_to_sun, view.right);
    vec3 sun = u_sun_light * (0.5 * lit * cloud_light(in_foot.xyz) * drifting_shade(view.middle)) * (0.68 + 0.36 * dot(u_to_sun, view.towards));
    vec3 sky = 0.5 * ambient_light(UP) * (0.45 + 0.7 * rise);
    sky += 0.7 * lamp_light(view.middle + in_foot.w * (rise - 0.5) * UP);
    vec3 left = sky + sun * (0.5 - 0.55 * side), right = sky + sun * (0.5 + 0.55 * side);
    vec3 leaves = in_leaves.rgb * u_leaf_gain * v_haze.a;
    float away = distance(u_eye, view.middle), heights = away / in_foot.w, mean_light = u_mean_lights[int(in_shape.y)];
    // A photo's dark conifers are grey with distance, which near ones have not.
    float green = ramp(300.0, 40.0, away) * ramp(0.16, 0.08, leaves.g * mean_light) * step(3.0 * in_shape.y + 0.5, FIRST_BROADLEAF);
    leaves = mix(leaves, leaves.g * vec3(0.68, 1.15, 0.4), 0.8 * green);
    // Soft woods are so from afar; near by, a trunk must not glow.
    float softness = mix(u_leaf_softness * smoothstep(2.0, 8.0, heights), 1.0, 0.3 * smoothstep(120.0, 500.0, away));
    // A far tussock is a part of the meadow, and not a thing on it.
    bool low_plant = 3.0 * in_shape.y >= FIRST_TUSSOCK && 3.0 * in_shape.y < FIRST_STONE;
    softness = low_plant ? 0.5 * smoothstep(20.0, 110.0, heights) : softness;
    v_haze.rgb += softness * mean_light * leaves * (left + right);
    leaves *= 1.0 - softness;
    v_left = leaves * left;
    v_right = leaves * right;
    v_wood = u_bark * (left + right) * v_haze.a * (1.0 - softness);
}
#endif
