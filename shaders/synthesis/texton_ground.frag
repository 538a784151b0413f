// The background's field, which shows wherever there is no cell.
#include "synthesis/texton_fields.glsl"

uniform ivec2 u_corner;  // of the viewport, in the result

out vec2 out_place;

void main() {
    out_place = field_at(0, ivec2(gl_FragCoord.xy) + u_corner);
}
