// Anti-aliasing after the fact: blurs along the edge that the four corners of a pixel show.
uniform sampler2D u_frame;
uniform vec2 u_pixel;
in vec2 v_screen;
out vec4 o_colour;

float brightness(vec2 uv) {
    return texture(u_frame, uv).g;
}

void main() {
    vec2 uv = v_screen * 0.5 + 0.5, corner = 0.5 * u_pixel, other = vec2(corner.x, -corner.y);
    float rising = brightness(uv + corner) - brightness(uv - corner);
    float falling = brightness(uv + other) - brightness(uv - other);
    vec2 along = vec2(falling - rising, falling + rising);
    // The nearer an edge is to level or upright, the longer its steps and so the blur.
    float faint = 0.06;
    along /= min(abs(along.x), abs(along.y)) * 2.0 + faint;
    along *= min(1.0, 0.9 / max(max(abs(along.x), abs(along.y)), 1e-4));
    along *= u_pixel * smoothstep(0.03, 0.14, max(abs(rising), abs(falling)));
    o_colour = vec4(0.5 * (texture(u_frame, uv + along).rgb + texture(u_frame, uv - along).rgb), 1.0);
}
