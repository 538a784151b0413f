// For each pixel: inverse depth, the standard label (7 on an object), and its x, y on the sheet.
#include "landscape/object_layer.glsl"
#include "landscape/seen.glsl"

uniform vec4 u_first_indices, u_last_indices;
in vec2 v_screen;
out vec4 o_layers;

void main() {
    vec2 position = plate_position(v_screen * vec2(1.0, -1.0));  // row 0 is the top
    float object_depth = 0.0, cover = 0.0;
#if OBJECTS
    cover = object_at(position, object_depth).a;
#endif
    ivec2 cell;
    cover *= behind(position, object_depth, true, cell);

    // Several standard labels may be painted with one of the style's; the proxy tells them apart.
    float shown = texelFetch(u_samples, cell, 0).w, label = texelFetch(u_slope, cell, 0).z;
    float inverse_depth = inverse_depth_at(cell, position), found = label;
    for (int n = 6; n >= 0; --n) {
        found = (n < 4 ? u_first_indices[n & 3] : u_last_indices[n & 3]) == shown ? float(n) : found;
    }
    label = on_proxy(cell) ? label : found;
    o_layers = vec4(cover > 0.5 ? vec2(object_depth, 7.0) : vec2(inverse_depth, label), source_at(cell_at(position), position));
}
