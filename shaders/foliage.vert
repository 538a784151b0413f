// A clump of leaves that faces the camera, lit as a part of its tree's round crown.
#include "surface.glsl"

in vec3 in_position;  // the clump's middle
in vec3 in_corner;    // -1 or 1 twice, and the clump's radius
in vec4 in_crown;     // from the crown's middle, in crown radii; and that radius
in vec2 in_uv;
in vec4 in_tint;
out vec2 v_uv;
out vec3 v_tint;

void main() {
    // The clump keeps its top up on screen, and turns only as the camera moves, not as it looks.
    vec3 towards = SHADOW_PASS == 1 ? -u_forward : normalize(u_eye - in_position);
    vec3 right = normalize(cross(vec3(0.0, 0.0, 1.0), towards) + 0.05 * u_right);
    vec3 offset = (right * in_corner.x + cross(towards, right) * in_corner.y) * in_corner.z;
    v_uv = in_uv;
#if SHADOW_PASS
    gl_Position = u_view_projection * vec4(in_position + offset, 1.0);
#else
    vec3 outward = in_crown.xyz + offset / in_crown.w;
    vec3 normal = normalize(outward + 0.45 * towards + vec3(0.0, 0.0, 0.25));
    vec3 world = in_position + offset;
    light_vertex(world, normal, world + u_to_sun * in_crown.w * 0.9);
    v_sun = 0.85 * smoothstep(-0.6, 0.9, dot(normal, u_to_sun));  // light comes through leaves
    v_tint = 2.0 * in_tint.rgb * clamp(0.95 + 0.3 * outward.z, 0.55, 1.2);
#endif
}
