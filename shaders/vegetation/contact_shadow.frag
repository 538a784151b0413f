// It is never half opaque, so it stays out of the depth and the labels.
#include "landscape/anchored/projection.glsl"
#include "lib/alpha.glsl"
#include "lib/output.glsl"

in vec2 v_across;
in vec3 v_position;
flat in float v_darkness;

void main() {
    float alpha = alpha_test(v_darkness * (1.0 - smoothstep(0.25, 1.0, dot(v_across, v_across))), 0.5);
    write_surface(with_photo(0.02 * u_sky_light, v_position - u_eye, vec3(0.0), 0.0), 0.0, alpha);
}
