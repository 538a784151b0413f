// A tiled material. GROUND adds the ground map, ROAD the markings, and LAND the countryside.
#include "filter.glsl"
#include "lighting.glsl"
#include "road_paint.glsl"

uniform sampler2DArray u_materials, u_countryside;
uniform vec2 u_materials_texel, u_countryside_texel;
in vec2 v_uv;
flat in vec4 v_tint;
flat in float v_glow;
#if ROAD
in vec4 v_road;
#endif
out vec4 o_colour;

void main() {
#if LAND
    Footprint f = footprint(v_uv / u_countryside_texel, u_countryside_texel);
    vec3 albedo = to_linear(filtered(u_countryside, v_uv, 0.0, f).rgb) * v_tint.rgb;
#else
    Footprint f = footprint(v_uv / u_materials_texel, u_materials_texel);
    vec3 albedo = to_linear(filtered(u_materials, v_uv, v_tint.a, f).rgb) * v_tint.rgb;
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
