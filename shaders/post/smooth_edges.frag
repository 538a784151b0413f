// Anti-aliasing after the fact: a short blur along the edge that crosses each 2x2 block of pixels.
uniform sampler2D u_source;
uniform vec2 u_source_texel;
in vec2 v_screen;
out vec4 o_colour;

const float FAINT = 0.03;  // differences in brightness below this are texture, not an edge

void main() {
    vec2 uv = v_screen * 0.5 + 0.5;
    // Each pixel of a block reads the block's corner nearest to it, and derivatives share the four.
    vec2 outward = fract(gl_FragCoord.xy * 0.5) * 2.0 - 1.0;
    float corner = texture(u_source, uv + outward * u_source_texel)[BY_ALPHA == 1 ? 3 : 1];
    vec2 along = vec2(dFdy(corner), -dFdx(corner));
    float strong = max(abs(along.x), abs(along.y)), weak = min(abs(along.x), abs(along.y));
    // The nearer an edge is to level or upright, the longer its steps and so the blur.
    float reach = min(1.0 / (2.0 * weak + FAINT), 0.85 / (strong + 1e-4));
    along *= u_source_texel * reach * smoothstep(FAINT, 4.0 * FAINT, strong);
    vec3 sum = texture(u_source, uv + along).rgb + texture(u_source, uv - along).rgb;
    o_colour = vec4(0.5 * sum, 1.0);
}
