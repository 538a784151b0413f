// Leaves, and their shadow.
#include "lib/alpha.glsl"
#if !DEPTH_ONLY
#include "lib/labels.glsl"
#include "lib/output.glsl"

in vec3 v_position, v_light, v_normal;
flat in vec3 v_air;
#endif

uniform sampler2D u_foliage;
in vec2 v_uv;

const float AMBIENT_SHARE = 0.25;  // less than it is, since occlusion finds flat cards here

void main() {
    vec4 leaf = texture(u_foliage, v_uv, JITTERED == 1 && DEPTH_ONLY == 0 ? -0.5 : 0.0);
    float coverage = alpha_test(leaf.a, DEPTH_ONLY == 1 ? 0.55 : 0.45);
#if !DEPTH_ONLY
    write_radiance(to_linear(leaf.rgb) * v_light + v_air, AMBIENT_SHARE, coverage);
    write_geometry(v_position, v_position, normalize(v_normal), LABEL_TREES);
#endif
}
