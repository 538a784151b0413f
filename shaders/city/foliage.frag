// Leaves. With multisampling, alpha becomes sample coverage.
#include "lib/colour.glsl"

uniform sampler2D u_foliage;
in vec2 v_uv;
in vec3 v_light;
flat in vec3 v_haze;
out vec4 o_colour;

void main() {
    vec4 leaf = texture(u_foliage, v_uv);
    float coverage = clamp((leaf.a - 0.45) * 3.0 + 0.5, 0.0, 1.0);
    if (coverage < (MULTISAMPLED == 1 ? 0.1 : 0.5)) discard;
    o_colour = vec4(to_display(to_linear(leaf.rgb) * v_light + v_haze), coverage);
}
