// A tent filter of four bilinear taps, for both ways through the bloom's pyramid.
uniform sampler2D u_source;
uniform vec2 u_source_texel;
uniform float u_opacity;
in vec2 v_screen;
out vec4 o_colour;

void main() {
    vec3 sum = vec3(0.0);
    for (int tap = 0; tap < 4; ++tap) {
        vec2 offset = (vec2(tap & 1, tap >> 1) - 0.5) * 1.5 * u_source_texel;
        sum += textureLod(u_source, 0.5 + 0.5 * v_screen + offset, 0.0).rgb;
    }
    o_colour = vec4(0.25 * sum, u_opacity);
}
