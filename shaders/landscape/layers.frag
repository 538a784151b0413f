// For each pixel: inverse depth, the standard label, and its x, y on the sheet.
#include "landscape/seen.glsl"

in vec2 v_screen;
out vec4 o_layers;

void main() {
    vec2 position = plate_position(v_screen * vec2(1.0, -1.0));  // row 0 is the top
    ivec2 cell = cell_seen(position);
    o_layers = vec4(inverse_depth_at(cell, position), label_at(cell), source_at(cell_at(position), position));
}
