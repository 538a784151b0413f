// A frame drawn at a lower resolution, enlarged to the window by a cubic that keeps edges crisp.
uniform sampler2D u_source;
uniform vec2 u_source_texel;
in vec2 v_screen;
out vec4 o_colour;

const float KEYS = -0.75;  // its slope at 1

vec4 cubic_weights(float within) {
    vec2 inner = vec2(within, 1.0 - within), outer = KEYS * inner * inner.yx * inner.yx;
    inner = ((KEYS + 2.0) * inner - KEYS - 3.0) * inner * inner + 1.0;
    return vec4(outer.x, inner, outer.y);
}

void main() {
    vec2 uv = v_screen * 0.5 + 0.5;
#if CUBIC
    vec2 at = uv / u_source_texel - 0.5, first = floor(at) - 0.5;
    vec4 across = cubic_weights(fract(at.x)), up = cubic_weights(fract(at.y));
    vec3 sum = vec3(0.0);
    for (int y = 0; y < 4; ++y)
        for (int x = 0; x < 4; ++x)
            sum += across[x] * up[y] * texture(u_source, (first + vec2(x, y)) * u_source_texel).rgb;
    o_colour = vec4(sum, 1.0);
#else
    o_colour = vec4(texture(u_source, uv).rgb, 1.0);
#endif
}
