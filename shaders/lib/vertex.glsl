// What every material's vertex shader ends with.
#include "lib/haze.glsl"
#include "lib/placement.glsl"
#include "lib/shadow.glsl"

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

#ifdef FLAT_FACES
// For a material that keeps its faces' normals: what is constant or linear across one.
flat out vec4 v_face_light;  // the ambient light, and the cosine towards the sun
#if CASCADES
out vec3 v_in_cascades[CASCADES];
#endif

void emit_vertex(vec3 position, vec3 normal) {
    emit_vertex(position);
    v_face_light = vec4(ambient_light(normal), max(dot(normal, u_to_sun), 0.0));
#if CASCADES
    v_in_cascades = in_cascades(position, normal);
#endif
}
#endif
