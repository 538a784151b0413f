// Gathers over each pixel's circle of confusion, and with MOTION along its motion vector.
#include "lib/camera.glsl"

uniform sampler2D u_source, u_geometry;
uniform float u_far_blur, u_focus, u_most_taps;
out vec4 o_colour;

const float WIDEST = 0.05;  // of the frame's height
const mat2 GOLDEN_TURN = mat2(-0.7373688, 0.6754903, -0.6754903, -0.7373688);

// Its radius in pixels: negative before the sharp plane, and positive behind it.
float confusion(float depth) {
    float widest = WIDEST * u_view_pixels.y;
    return clamp(u_far_blur * (depth > 0.0 ? 1.0 - u_focus / depth : 1.0), -widest, widest);
}

void main() {
    vec3 geometry = texelFetch(u_geometry, ivec2(gl_FragCoord.xy), 0).xyz;
    float own = confusion(geometry.x), noise = interleaved_noise(gl_FragCoord.xy);
    vec2 motion = MOTION == 1 ? geometry.yz : vec2(0.0);
    vec2 way = vec2(cos(6.2831853 * noise), sin(6.2831853 * noise));
    vec4 sum = 1e-3 * vec4(texelFetch(u_source, ivec2(gl_FragCoord.xy), 0).rgb, 1.0);
    // A tap for each pixel, where that can be had, or a small light would come out speckled.
    float taps = clamp(ceil(3.2 * own * own + length(motion)), 6.0, u_most_taps);
    for (float tap = 0.0; tap < taps; tap++) {
        float away = abs(own) * sqrt((tap + 0.5) / taps);
        vec2 offset = away * way + motion * fract(0.7548777 * tap + noise);
        ivec2 pixel = ivec2(clamp(gl_FragCoord.xy + offset, vec2(0.5), u_view_pixels - 0.5));
        // What is nearer spreads no farther than its own circle.
        float other = confusion(texelFetch(u_geometry, pixel, 0).x);
        float weight = other < own ? clamp(abs(other) - away + 1.0, 0.0, 1.0) : 1.0;
        sum += weight * vec4(texelFetch(u_source, pixel, 0).rgb, 1.0);
        way = GOLDEN_TURN * way;
    }
    o_colour = sum / sum.a;
}
