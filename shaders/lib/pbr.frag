// glTF 2.0's metal-roughness material.
#include "lib/alpha.glsl"
#include "lib/colour.glsl"
#if !DEPTH_ONLY
#include "lib/shading.glsl"
#endif

uniform sampler2D u_base_colour_map, u_normal_map, u_metal_roughness_map, u_occlusion_map, u_emissive_map;
uniform vec3 u_emissive;
uniform float u_label, u_metallic, u_roughness, u_normal_scale, u_occlusion_strength, u_alpha_cutoff;
in vec3 v_normal, v_before;
in vec4 v_colour;
in vec2 v_base_colour_uv, v_normal_uv, v_metal_roughness_uv, v_occlusion_uv, v_emissive_uv;

const float MIP_BIAS = JITTERED == 1 ? -0.7 : 0.0;  // jittered samples filter the rest

#if NORMAL_MAP && !DEPTH_ONLY
// The tangents follow from how u and v change across the pixel. Green is up, and v runs down.
vec3 mapped_normal(vec3 normal) {
    vec3 along_x = cross(dFdy(v_position), normal), along_y = cross(normal, dFdx(v_position));
    vec2 dx = dFdx(v_normal_uv), dy = dFdy(v_normal_uv);
    float side = dot(along_x, dFdx(v_position)) < 0.0 ? -1.0 : 1.0;
    vec3 tangent = along_x * dx.x + along_y * dy.x, bitangent = along_x * dx.y + along_y * dy.y;
    tangent *= inversesqrt(max(dot(tangent, tangent), 1e-30));
    bitangent *= inversesqrt(max(dot(bitangent, bitangent), 1e-30));
    vec3 texel = texture(u_normal_map, v_normal_uv, MIP_BIAS).rgb * 2.0 - 1.0;
    vec3 tilt = side * u_normal_scale * (tangent * texel.x - bitangent * texel.y);
    return normalize(normal * max(texel.z, 1e-3) + tilt);
}
#endif

void main() {
    vec4 colour = v_colour;
#if BASE_COLOUR_MAP
    vec4 texel = texture(u_base_colour_map, v_base_colour_uv, MIP_BIAS);
    colour *= vec4(to_linear(texel.rgb), texel.a);
#endif
#if DEPTH_ONLY
    alpha_test(colour.a, u_alpha_cutoff);
#else
    vec3 front = normalize(v_normal);
    Surface s = surface(colour.rgb, gl_FrontFacing ? front : -front, u_label);
    s.before = v_before;
    s.haze = haze(v_position);
    s.metallic = u_metallic;
    s.roughness = u_roughness;
    s.emissive = u_emissive;
#if NORMAL_MAP
    s.normal = mapped_normal(front) * (gl_FrontFacing ? 1.0 : -1.0);
#endif
#if METAL_ROUGHNESS_MAP
    vec2 finish = texture(u_metal_roughness_map, v_metal_roughness_uv, MIP_BIAS).gb;
    s.roughness *= finish.x;
    s.metallic *= finish.y;
#endif
#if OCCLUSION_MAP
    s.ambient_occlusion += u_occlusion_strength * (texture(u_occlusion_map, v_occlusion_uv).r - 1.0);
#endif
#if EMISSIVE_MAP
    s.emissive *= to_linear(texture(u_emissive_map, v_emissive_uv, MIP_BIAS).rgb);
#endif
    s.alpha = drawn_alpha(colour.a, u_alpha_cutoff);
    shade(s);
    discard_undrawn(s.alpha);
#endif
}
