// A clump of leaves that faces the camera, lit as a part of its tree's round crown.
// Clumps overlap many times, so all of their lighting is done here and not for each pixel.
#include "city/ground_map.glsl"
#include "lib/haze.glsl"
#include "lib/shadow.glsl"

in vec3 in_position;  // the clump's middle
in vec3 in_corner;    // -1 or 1 twice, and the clump's radius
in vec4 in_crown;     // from the crown's middle, in crown radii; and that radius
in vec2 in_uv;
in vec4 in_tint;
out vec2 v_uv;
out vec3 v_light;
flat out vec3 v_haze;

void main() {
    // The clump keeps its top up on screen, and turns only as the camera moves, not as it looks.
    vec3 towards = SHADOW_PASS == 1 ? -u_forward : normalize(u_eye - in_position);
    vec3 right = normalize(cross(vec3(0.0, 0.0, 1.0), towards) + 0.05 * u_right);
    vec3 offset = (right * in_corner.x + cross(towards, right) * in_corner.y) * in_corner.z;
    v_uv = in_uv;
    gl_Position = u_view_projection * vec4(in_position + offset, 1.0);
#if !SHADOW_PASS
    vec3 outward = in_crown.xyz + offset / in_crown.w;
    vec3 normal = normalize(outward + 0.45 * towards + vec3(0.0, 0.0, 0.25));
    vec3 probe = shadow_point(in_position + (u_to_sun * 1.2 + vec3(0.0, 0.0, 0.2)) * in_crown.w);
    float facing = 0.8 * smoothstep(-0.6, 0.9, dot(normal, u_to_sun));  // leaves let light through
    vec3 light = u_sun_light * facing * sunlit(probe, vec3(9.0)) + ambient_light(normal);
    light += 0.6 * lamp_light(in_position + offset);
    vec4 air = haze(in_position);
    v_light = light * 2.0 * in_tint.rgb * clamp(0.9 + 0.3 * outward.z, 0.5, 1.15) * air.a;
    v_haze = air.rgb;
#endif
}
