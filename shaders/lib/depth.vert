// Geometry for a depth map, seen through the uniforms of engine.Camera.
uniform mat4 u_view_projection;
in vec3 in_position;

void main() {
    gl_Position = u_view_projection * vec4(in_position, 1.0);
}
