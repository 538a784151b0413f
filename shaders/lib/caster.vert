// Opaque geometry in a shadow map.
#include "lib/vertex.glsl"

in vec3 in_position;

void main() {
    emit_vertex(in_position + u_offset);
}
