// The HDR frame, with its bloom, exposed and tone-mapped for the display.
#include "lib/sky.glsl"
#include "lib/tone_curve.glsl"

uniform sampler2D u_source, u_bloom;
uniform float u_bloom_share;
in vec2 v_screen;
out vec4 o_colour;

void main() {
    vec2 uv = 0.5 + 0.5 * v_screen;
    vec3 light = texelFetch(u_source, ivec2(uv * vec2(textureSize(u_source, 0))), 0).rgb;
#if BLOOM
    light = mix(light, textureLod(u_bloom, uv, 0.0).rgb, u_bloom_share);
#endif
    o_colour = vec4(tone_map(light * u_exposure) + dither(gl_FragCoord.xy), 1.0);
}
