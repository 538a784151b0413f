// A frame drawn at a lower resolution, enlarged to the window.
uniform sampler2D u_source;
in vec2 v_screen;
out vec4 o_colour;

void main() {
    o_colour = vec4(texture(u_source, v_screen * 0.5 + 0.5).rgb, 1.0);
}
