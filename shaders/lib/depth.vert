// Geometry for a depth map.
#include "lib/camera.glsl"

in vec3 in_position;

void main() {
    gl_Position = u_view_projection * vec4(in_position, 1.0);
}
