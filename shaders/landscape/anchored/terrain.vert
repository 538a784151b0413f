// The heightfield's mesh, or with SOLID the surface of the spheres and meshes.
#include "lib/cloud_shadow.glsl"
#include "lib/vertex.glsl"

in vec3 in_position;
out float v_cloud_light;
#if BAKE
in vec2 in_chart;  // where it lies in the texture, from 0 to 1
#endif
#if SOLID
in vec4 in_normal, in_lean, in_cover, in_owners;
out vec4 v_normal, v_cover, v_owners;
out vec3 v_lean;
#endif

void main() {
#if SOLID
    v_normal = in_normal;
    v_lean = in_lean.xyz * 2.0 - 1.0;
    v_cover = in_cover;
    v_owners = in_owners;
#endif
    v_cloud_light = cloud_light(in_position);
    emit_vertex(in_position + u_offset);
#if BAKE
    gl_Position = vec4(2.0 * in_chart - 1.0, 0.0, 1.0);
#endif
}
