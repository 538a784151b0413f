// It is never half opaque, so it stays out of the depth and the labels.
#include "lib/alpha.glsl"
#include "lib/output.glsl"

in vec2 v_across;
flat in float v_darkness;

void main() {
    float alpha = alpha_test(v_darkness * (1.0 - smoothstep(0.25, 1.0, dot(v_across, v_across))), 0.5);
    write_surface(0.02 * u_sky_light, 0.0, alpha);
}
