// A material. GROUND adds the ground map, ROAD the markings, and LAND the countryside.
// With WANG, a layer may be a sheet of corner tiles.
#include "lib/filter.glsl"
#include "city/lighting.glsl"
#include "city/road_paint.glsl"
#include "city/wang.glsl"

uniform sampler2DArray u_materials, u_countryside;
uniform vec2 u_materials_texel, u_countryside_texel;
in vec2 v_uv;
flat in vec4 v_tint;
flat in float v_glow, v_wang;
#if ROAD
in vec4 v_road;
#endif
out vec4 o_colour;

void main() {
    vec2 uv = v_uv;
#if WANG
    uv += v_wang * wang_shift(v_uv, uint(v_tint.a));
#endif
#if LAND
    Footprint f = footprint(v_uv / u_countryside_texel, u_countryside_texel);
    vec3 albedo = to_linear(filtered(u_countryside, uv, 0.0, f).rgb) * v_tint.rgb;
#else
    Footprint f = footprint(v_uv / u_materials_texel, u_materials_texel);
    vec3 albedo = to_linear(filtered(u_materials, uv, v_tint.a, f).rgb) * v_tint.rgb;
#endif
#if ROAD
    albedo = mix(albedo, 0.35 + 2.2 * albedo, 0.9 * road_paint(v_road));
#endif
#if GROUND
    vec3 ground = ground_map(v_world);
    float open_sky = ground.r;
    albedo *= 0.5 + ground.b;
#else
    float open_sky = min(0.7 + 0.025 * v_world.z, 1.0);
#endif
    vec3 light = albedo * irradiance(sun_share(), open_sky);
#if NIGHT
    light += LAMP_LIGHT * (6.0 * v_glow * u_lamps);
#endif
    o_colour = through_haze(light, LAND == 1 ? haze(v_world) : v_haze);
}
