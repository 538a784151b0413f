// The shadow of leaves.
uniform sampler2D u_foliage;
in vec2 v_uv;

void main() {
    if (texture(u_foliage, v_uv).a < 0.55) discard;
}
