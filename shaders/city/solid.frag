// A tiled material. GROUND adds the ground map; ROAD the markings, 1 of a seeded street and 2 of a
// mapped one; and WATER ripples. LAND is the countryside. With WANG, a layer may be a sheet of corner
// tiles.
#include "city/faces.glsl"
#include "city/lane_paint.glsl"
#include "city/wang.glsl"
#include "lib/filter.glsl"
#include "lib/shading.glsl"

uniform sampler2DArray u_materials;
uniform vec2 u_materials_texel;
in vec2 v_uv;
BY_FACE in vec4 v_tint;
BY_FACE in vec3 v_normal;
flat in vec3 v_finish;
flat in float v_wang;
#if ROAD
in vec4 v_road;
#endif

void main() {
    vec2 uv = v_uv;
#if WANG
    uv += v_wang * wang_shift(v_uv, uint(v_tint.a));
#endif
    Footprint f = footprint(v_uv / u_materials_texel, u_materials_texel);
    vec3 albedo = to_linear(filtered(u_materials, uv, LAND == 1 ? 0.0 : v_tint.a, f).rgb) * v_tint.rgb;
#if ROAD == 2
    albedo = paint_lanes(albedo, v_road);
#elif ROAD
    albedo = mix(albedo, 0.35 + 2.2 * albedo, 0.9 * road_paint(v_road));
#endif
    Surface s = surface(albedo, v_normal, v_finish.x);
    s.roughness = v_finish.y;
    s.specular = 1.0 - smoothstep(0.4, 1.0, s.roughness);  // a photo of a rough face has its sheen
#if WATER
    vec3 fine = texture(u_materials, vec3(0.7 * v_uv, v_tint.a)).rgb, broad = texture(u_materials, vec3(0.13 * v_uv.yx, v_tint.a)).rgb;
    float gust = texture(u_materials, vec3(0.011 * v_uv, v_tint.a)).g - broad.g;
    // Waves too small to see still turn towards the viewer, and show a higher, darker sky.
    vec2 slope = vec2(fine.g - broad.g, gust) * 1.1 + 0.1 * normalize(u_eye - v_position).xy;
    s.normal = normalize(vec3(slope, 1.0));
    s.base_colour *= 0.6;
    s.reflectance = 0.07;
#elif GROUND
    vec3 ground = light_map(v_position);
    s.ambient_occlusion = ground.r;
    s.base_colour *= 0.5 + ground.b;
#else
    s.ambient_occlusion = min(0.7 + 0.025 * max(over_ground(v_position), 0.0), 1.0);
#endif
#if NIGHT
    s.emissive = LAMP_LIGHT * (v_finish.z * u_night);
#endif
#if LAND || WATER
    s.haze = haze(v_position);
#endif
    shade(s);
}
