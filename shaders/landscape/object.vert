// A model in the objects' layer, or with FOOTPRINT cast along a direction onto the level of its base.
#include "landscape/object_layer.glsl"

uniform mat3 u_to_cells, u_turn;  // the turn includes the scale
uniform vec3 u_eye, u_base;
uniform vec4 u_cast;  // the direction's x and y over its z; the footprint's radius; the model's height
in vec3 in_position, in_normal, in_colour;
in vec2 in_uv;
out vec3 v_ray, v_normal, v_colour;
out vec2 v_uv;
out float v_height;

void main() {
    vec3 own = u_turn * in_position;
    v_ray = own + u_base - u_eye;
    v_normal = u_turn * in_normal;
    v_colour = in_colour;
    v_uv = in_uv;
    v_height = own.z / u_cast.w;
#if FOOTPRINT
    gl_Position = vec4((own.xy - own.z * u_cast.xy) / u_cast.z, 0.0, 1.0);
#else
    vec3 cell = u_to_cells * v_ray;
    vec2 texel = cell.xy * u_layer_place.xy + cell.z * u_layer_place.zw;
    gl_Position = vec4(2.0 * texel / u_layer_used - cell.z, cell.z - 2.0 * LAYER_NEAR, cell.z);
#endif
}
