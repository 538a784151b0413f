// The objects over the frame, wherever the synthesized landscape is not in front of them.
#include "landscape/object_layer.glsl"
#include "landscape/seen.glsl"

in vec2 v_screen;
out vec4 o_colour;

void main() {
    vec2 position = plate_position(v_screen);
    float inverse_depth;
    ivec2 cell;
    vec4 object = object_at(position, inverse_depth);
    o_colour = object * behind(position, inverse_depth, object.a > 0.0, cell);
}
