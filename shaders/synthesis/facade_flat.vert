// Facades laid flat, as rectangles of a picture.
#include "synthesis/facade_record.glsl"

in vec2 in_position;  // -1 to 1
in vec2 in_uv;        // 0 to 1 across the facade
in int in_facade;
out vec2 v_uv;
flat out int v_number;

void main() {
    load_facade(in_facade);
    v_uv = in_uv;
    v_number = in_facade;
    gl_Position = vec4(in_position, 0.0, 1.0);
}
