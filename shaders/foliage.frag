// Leaves. Alpha becomes sample coverage, sharpened to about a pixel.
#include "lighting.glsl"

uniform sampler2D u_foliage;
in vec2 v_uv;
in vec3 v_tint;
out vec4 o_colour;

void main() {
    vec4 leaf = texture(u_foliage, v_uv);
    float coverage = clamp((leaf.a - 0.45) * 3.0 + 0.5, 0.0, 1.0);
    if (coverage < 0.1) discard;
    vec3 light = to_linear(leaf.rgb) * v_tint * irradiance(sun_share(), 1.0);
    o_colour = vec4(through_haze(light).rgb, coverage);
}
