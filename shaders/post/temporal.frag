// Temporal anti-aliasing. The history is fetched along the nearest surface's motion, and clamped to
// the colours that this frame has round about, which rids it of what is no longer there.
#include "post/gbuffer.glsl"
#include "post/sample_weight.glsl"

uniform sampler2D u_source, u_history;
uniform float u_new_share;
out vec4 o_colour;

const mat3 TO_YCOCG = mat3(0.25, 0.5, -0.25, 0.5, 0.0, 0.5, 0.25, -0.5, -0.25);
const mat3 FROM_YCOCG = mat3(1.0, 1.0, 1.0, 1.0, 0.0, -1.0, -1.0, 1.0, -1.0);

vec3 compressed(vec3 radiance) {
    return TO_YCOCG * (radiance * sample_weight(radiance));
}

// Catmull-Rom from five bilinear taps. Plain bilinear ones would blur a little more every frame.
vec3 history_at(vec2 pixel) {
    vec2 centre = floor(pixel - 0.5) + 0.5, f = pixel - centre;
    vec2 before = f * (f * (1.0 - 0.5 * f) - 0.5), after = f * f * (0.5 * f - 0.5);
    vec2 middle = 1.0 - before - after;
    vec2 inner = centre + f * (0.5 + f * (2.0 - 1.5 * f)) / middle;
    vec3 taps[5] = vec3[5](
        vec3(inner, middle.x * middle.y),
        vec3(centre.x - 1.0, inner.y, before.x * middle.y),
        vec3(centre.x + 2.0, inner.y, after.x * middle.y),
        vec3(inner.x, centre.y - 1.0, middle.x * before.y),
        vec3(inner.x, centre.y + 2.0, middle.x * after.y));
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < 5; ++tap)
        sum += vec4(textureLod(u_history, taps[tap].xy / u_view_pixels, 0.0).rgb, 1.0) * taps[tap].z;
    return max(sum.rgb / sum.a, 0.0);
}

void main() {
    vec3 low = vec3(1e9), high = vec3(-1e9), own = vec3(0.0);
    vec3 nearest = vec3(1e9, 0.0, 0.0);  // depth and motion
    for (int tap = 0; tap < 9; ++tap) {
        ivec2 pixel = on_screen(gl_FragCoord.xy + vec2(tap % 3, tap / 3) - 1.0);
        vec3 colour = compressed(texelFetch(u_source, pixel, 0).rgb);
        low = min(low, colour);
        high = max(high, colour);
        own = tap == 4 ? colour : own;
        if (tap % 2 == 0) {
            vec3 geometry = vec3(depth_at(pixel), texelFetch(u_geometry, pixel, 0).yz);
            nearest = geometry.x < nearest.x ? geometry : nearest;
        }
    }
    vec2 before = gl_FragCoord.xy - nearest.yz;
    // In motion each resampling softens the history, so less of it is kept.
    float share = max(u_new_share, min(0.05 * length(nearest.yz), 0.25));
    share = before == clamp(before, vec2(0.0), u_view_pixels) ? share : 1.0;
    vec3 mean = FROM_YCOCG * mix(clamp(compressed(history_at(before)), low, high), own, share);
    o_colour = vec4(max(mean, 0.0) / max(1.0 - u_exposure * brightest(mean), 2e-3), 1.0);
}
