// The shade round the foot of a thing too small for the shadow map: a quad on the ground.
#include "vegetation/tree.glsl"

out vec2 v_across;
flat out float v_darkness;

void main() {
    int corner = gl_VertexID & 3;
    v_across = 2.0 * vec2(corner == 1 || corner == 2, corner >= 2) - 1.0;
    vec3 foot = in_foot.xyz + u_offset + 0.08 * in_foot.w * UP;
    float sun = u_sun_light.g * max(u_to_sun.z, 0.0) * sun_visibility(foot + UP, vec3(0.0), LAST_CASCADE_ONLY);
    float sunny = sun / (sun + u_sky_light.g + 1e-6);
    vec2 way = normalize(1e-4 - u_to_sun.xy);
    float reach = 0.35 * sunny * in_foot.w * min(length(u_to_sun.xy) / max(u_to_sun.z, 0.01), 3.0);
    vec2 offset = way * (reach + (1.15 * in_shape.x + reach) * v_across.x);
    vec3 position = foot + vec3(offset + vec2(-way.y, way.x) * (1.15 * in_shape.x * v_across.y), 0.0);
    // Nearer along the line of sight, so that rising ground does not cut it.
    emit_vertex(mix(position, u_eye, 0.12));
    float layer = 3.0 * in_shape.y;
    v_darkness = in_leaves.a * (layer < FIRST_TWIGS ? 0.2 : layer < FIRST_STONE ? 0.07 : 0.48);
}
