// Dear ImGui's triangles, in points from the window's top left.
uniform vec2 u_points;
in vec2 in_position, in_uv;
in vec4 in_colour;
out vec2 v_uv;
out vec4 v_colour;

void main() {
    v_uv = in_uv;
    v_colour = in_colour;
    gl_Position = vec4((2.0 * in_position / u_points - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
