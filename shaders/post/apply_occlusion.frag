// Darkens the ambient share of each pixel by the mean occlusion of the 3x3 samples at its depth.
#include "post/gbuffer.glsl"

uniform sampler2D u_source, u_occlusion;
out vec4 o_colour;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy), last = textureSize(u_occlusion, 0) - 1;
    float depth = log2(depth_at(pixel));
    vec2 sum = vec2(1e-4);
    for (int tap = 0; tap < 9; ++tap) {
        ivec2 at = clamp(pixel / 2 + ivec2(tap % 3, tap / 3) - 1, ivec2(0), last);
        vec2 found = texelFetch(u_occlusion, at, 0).xy;
        sum += vec2(found.x, 1.0) * max(1.0 - 10.0 * abs(found.y - depth), 0.0);
    }
    vec4 colour = texelFetch(u_source, pixel, 0);
    o_colour = vec4(colour.rgb * (1.0 - colour.a * (1.0 - sum.x / sum.y)), 1.0);
}
