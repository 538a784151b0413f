// An instance of a model. A map has texture coordinates where its NAME_MAP is defined as 1.
#include "lib/vertex.glsl"

in vec3 in_position, in_normal;
in vec4 in_colour;
in vec2 in_base_colour_uv, in_normal_uv, in_metal_roughness_uv, in_occlusion_uv, in_emissive_uv;
in vec4 in_now_x, in_now_y, in_now_z, in_before_x, in_before_y, in_before_z;  // its transforms
out vec3 v_normal, v_before;
out vec4 v_colour;
out vec2 v_base_colour_uv, v_normal_uv, v_metal_roughness_uv, v_occlusion_uv, v_emissive_uv;

void main() {
    vec4 own = vec4(in_position, 1.0);
    vec3 x = in_now_x.xyz, y = in_now_y.xyz, z = in_now_z.xyz;
    v_normal = normalize(in_normal * mat3(cross(y, z), cross(z, x), cross(x, y)));  // cofactors
    v_before = own * mat3x4(in_before_x, in_before_y, in_before_z) + u_offset;
    v_colour = in_colour;
#if BASE_COLOUR_MAP
    v_base_colour_uv = in_base_colour_uv;
#endif
#if NORMAL_MAP
    v_normal_uv = in_normal_uv;
#endif
#if METAL_ROUGHNESS_MAP
    v_metal_roughness_uv = in_metal_roughness_uv;
#endif
#if OCCLUSION_MAP
    v_occlusion_uv = in_occlusion_uv;
#endif
#if EMISSIVE_MAP
    v_emissive_uv = in_emissive_uv;
#endif
    emit_vertex(own * mat3x4(in_now_x, in_now_y, in_now_z) + u_offset);
}
