// At half resolution: how much of the sky the surfaces nearby leave open, and the depth's log.
// A spiral of TAPS samples, as in Scalable Ambient Obscurance (McGuire et al. 2012).
#include "post/gbuffer.glsl"

out vec2 o_occlusion;

const float RADIUS_METRES = 1.5, RADIUS_PER_METRE = 0.02;  // far things need a wider one to show
const float WIDEST = 0.12;  // of the view's height
const float STRENGTH = 2.2;

void main() {
    ivec2 pixel = on_screen(2.0 * floor(gl_FragCoord.xy));
    vec3 own = seen_at(pixel), normal = texelFetch(u_normals, pixel, 0).xyz;
    float depth = dot(own, u_forward), radius = RADIUS_METRES + RADIUS_PER_METRE * depth;
    float pixels = u_view_pixels.y * min(0.5 * radius / (depth * u_view_spread.y), WIDEST);
    float turn = 6.2831853 * interleaved_noise(gl_FragCoord.xy), hidden = 0.0;
    float start = interleaved_noise(gl_FragCoord.yx + 17.0);
    vec2 direction = vec2(cos(turn), sin(turn));
    for (int tap = 0; tap < TAPS; ++tap) {
        float reach = (float(tap) + start) / float(TAPS);
        vec2 there = vec2(pixel) + 0.5 + direction * (1.5 + pixels * reach * (0.3 + 0.7 * reach));
        vec3 offset = seen_at(on_screen(there)) - own;
        float squared = dot(offset, offset) + 1e-6;
        float rise = dot(offset, normal) * inversesqrt(squared) - 0.1;
        hidden += max(rise, 0.0) * max(1.0 - squared / (2.0 * radius * radius), 0.0);
        direction = mat2(-0.7373688, 0.6754903, -0.6754903, -0.7373688) * direction;  // golden angle
    }
    o_occlusion = vec2(max(1.0 - STRENGTH * hidden / float(TAPS), 0.0), log2(depth));
}
