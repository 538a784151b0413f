// What every material's vertex shader ends with.
#include "lib/haze.glsl"
#include "lib/placement.glsl"

#if !DEPTH_ONLY
out vec3 v_position;
out vec4 v_haze;  // good for faces that are small beside the haze's depth
#endif

void emit_vertex(vec3 position) {
#if !DEPTH_ONLY
    v_position = position;
    v_haze = haze(position);
#endif
    gl_Position = u_view_projection * vec4(position, 1.0);
}
