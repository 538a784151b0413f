// The HDR frame, with its bloom, exposed, graded and tone-mapped for the display.
#include "lib/sky.glsl"
#include "lib/tone_curve.glsl"

uniform sampler2D u_source, u_bloom;
uniform float u_bloom_share, u_contrast, u_saturation;
in vec2 v_screen;
out vec4 o_colour;

const float MID_GREY = 0.3;

void main() {
    vec2 uv = 0.5 + 0.5 * v_screen;
    vec3 light = texelFetch(u_source, ivec2(uv * vec2(textureSize(u_source, 0))), 0).rgb;
#if BLOOM
    light = mix(light, textureLod(u_bloom, uv, 0.0).rgb, u_bloom_share);
#endif
    light *= u_exposure;
    float grey = dot(light, vec3(0.2126, 0.7152, 0.0722)) + 1e-6;
    light = mix(vec3(grey), light, u_saturation) * pow(grey / MID_GREY, u_contrast - 1.0);
    o_colour = vec4(tone_map(light) + dither(gl_FragCoord.xy), 1.0);
}
