// The subtexture fields, which hold places in the exemplar. See synthesis/textons/fields.py.
#include "lib/table.glsl"

const int GROUND_SIDE = 256;
const int FIELD_SIDE = 32;

uniform sampler2D u_fields;

// Negative where the subtexture is too small to have a field. Subtexture 0 is the ground.
vec2 field_at(int subtexture, ivec2 pixel) {
    int side = subtexture > 0 ? FIELD_SIDE : GROUND_SIDE;
    int first = subtexture > 0 ? GROUND_SIDE * GROUND_SIDE + (subtexture - 1) * side * side : 0;
    pixel &= side - 1;
    return table_fetch(u_fields, first + pixel.y * side + pixel.x).xy;
}
