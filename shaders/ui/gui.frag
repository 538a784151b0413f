// Dear ImGui's glyphs, shapes and pictures.
uniform sampler2D u_picture;
in vec2 v_uv;
in vec4 v_colour;
out vec4 o_colour;

void main() {
    o_colour = v_colour * texture(u_picture, v_uv);
}
