// A near tree. As its card takes over, it thins away.
#include "landscape/anchored/projection.glsl"
#include "lib/alpha.glsl"
#include "lib/output.glsl"

uniform sampler2D u_sprays;
in vec2 v_uv;
in vec3 v_position, v_normal, v_left, v_wood;
in vec4 v_haze;
flat in float v_card, v_label;

void main() {
    vec4 ink = texture(u_sprays, v_uv, JITTERED == 1 ? -0.5 : 0.0);
#if LIGHT_MAP
    // In a street a spray may be very near, and seen edge-on it would be a smear.
    float facing = abs(dot(normalize(cross(dFdx(v_position), dFdy(v_position))), normalize(v_position - u_eye)));
    ink *= ink.g > ink.r ? 1.0 : smoothstep(0.05, 0.4, facing);
#endif
    float coverage = alpha_test(ink.a, 0.4 + 0.62 * smoothstep(0.4, 1.0, v_card));
    vec3 light = (v_left * ink.r + v_wood * ink.g) / (ink.a + 1e-4);
    write_radiance(with_photo(max(light, 0.0) + v_haze.rgb, v_position - u_eye, vec3(0.0), 0.0), 0.2, coverage);
    write_geometry(v_position, v_position, normalize(v_normal + 1e-4), v_label);
}
