// A clump of leaves that faces the camera, lit as a part of its tree's round crown.
// Clumps overlap many times, so all of their lighting is done here and not for each pixel.
#include "lib/light_map.glsl"
#include "lib/shadow.glsl"
#include "lib/vertex.glsl"
#include "lib/wind.glsl"

in vec3 in_position;  // the clump's middle
in vec3 in_corner;    // -1 or 1 twice, and the clump's radius
in vec4 in_crown;     // from the crown's middle, in crown radii; and that radius
in vec2 in_uv;
in vec4 in_tint;
out vec2 v_uv;
#if !DEPTH_ONLY
out vec3 v_light, v_normal;
flat out vec3 v_air;
#endif

void main() {
    // The clump keeps its top up on screen, and turns only as the camera moves, not as it looks.
    vec3 middle = in_position + u_offset;
    middle += wind_sway((in_position - in_crown.xyz * in_crown.w).xy, in_position, 0.09, 0.09);
    vec3 towards = DEPTH_ONLY == 1 ? -u_forward : normalize(u_eye - middle);
    vec3 right = normalize(cross(vec3(0.0, 0.0, 1.0), towards) + 0.05 * u_right);
    vec3 offset = (right * in_corner.x + cross(towards, right) * in_corner.y) * in_corner.z;
    v_uv = in_uv;
    emit_vertex(middle + offset);
#if !DEPTH_ONLY
    vec3 outward = in_crown.xyz + offset / in_crown.w;
    v_normal = normalize(outward + 0.45 * towards + vec3(0.0, 0.0, 0.25));
    vec3 probe = middle + (u_to_sun * 1.2 + vec3(0.0, 0.0, 0.2)) * in_crown.w;
    float facing = 0.8 * smoothstep(-0.6, 0.9, dot(v_normal, u_to_sun));  // leaves let light through
    // A cascade that moved would make a whole clump jump from light to shade.
    vec3 light = u_sun_light * facing * sun_visibility(probe, vec3(0.0), LAST_CASCADE_ONLY);
    light += ambient_light(v_normal) + 1.6 * lamp_light(middle + offset);
    vec4 air = haze(middle);
    v_light = light * 2.0 * in_tint.rgb * clamp(0.9 + 0.3 * outward.z, 0.5, 1.15) * air.a;
    v_air = air.rgb;
#endif
}
