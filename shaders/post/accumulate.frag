// With SUM, one weighted sample, to be added to the others. Without, the mean of that sum.
#include "post/sample_weight.glsl"

uniform sampler2D u_source;
out vec4 o_colour;

void main() {
    vec4 texel = texelFetch(u_source, ivec2(gl_FragCoord.xy), 0);
#if SUM
    o_colour = vec4(texel.rgb, 1.0) * (WEIGHTED == 1 ? sample_weight(texel.rgb) : 1.0);
#else
    o_colour = texel / texel.a;
#endif
}
