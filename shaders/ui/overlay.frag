// The text panel, whose first row is its top.
uniform sampler2D u_panel;
in vec2 v_screen;
out vec4 o_colour;

void main() {
    o_colour = texture(u_panel, v_screen * vec2(0.5, -0.5) + 0.5);
}
