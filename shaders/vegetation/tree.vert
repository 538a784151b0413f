// A near tree's trunk, limbs and sprays: scenes/vegetation/species.py.
#include "vegetation/kinds.glsl"
#include "vegetation/tree.glsl"

in vec3 in_position;
in vec2 in_uv;
in vec4 in_openness;
uniform float u_crown_radii[TREES];
out vec2 v_uv;
out vec3 v_normal;
flat out float v_card, v_label;

const float LEAST_LIGHT = LIGHT_MAP == 1 ? 0.08 : 0.03;  // a street is more open than a wood

void main() {
    TreeView view = tree_view();
    mat3 turn = mat3(cos(in_shape.z), sin(in_shape.z), 0.0, -sin(in_shape.z), cos(in_shape.z), 0.0, UP);
    float radius = in_shape.x / u_crown_radii[int(in_shape.y)];
    vec3 own = turn * in_position * vec3(radius, radius, in_foot.w);
    float bend = 0.018 * in_foot.w * in_position.z * in_position.z;
    emit_vertex(in_foot.xyz + u_offset + own + wind_sway(in_foot.xy, own, bend, 0.028 * max(length(own.xy) - 0.4, 0.0)));
    v_uv = in_uv;
    v_card = view.card;
    v_label = label_of_layer(3.0 * in_shape.y);
    v_normal = turn * in_openness.xyz;
    light_tree(view, in_position.z);
    float middle = in_openness.w + dot(v_normal, view.front * SIDE_LIGHT.y + UP * SIDE_LIGHT.z);
    float side = dot(v_normal, view.right) * SIDE_LIGHT.x;
    vec2 light = max(middle + vec2(-side, side), 0.0);
    light = light * light + LEAST_LIGHT;
    v_left = v_left * light.x + v_right * light.y;
    v_wood *= 0.55 * pow(light.x + light.y, 0.7);
}
