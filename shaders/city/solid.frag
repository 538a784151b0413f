// A tiled material. GROUND adds the ground map; ROAD the markings, 1 of a seeded street and 2 of a
// mapped one; and WATER ripples. LAND is the countryside. With WANG, a layer may be a sheet of corner
// tiles. What is FADING is dithered away at the end of its range.
#include "city/faces.glsl"
#include "city/lane_paint.glsl"
#include "city/neighbours.glsl"
#include "city/ripples.glsl"
#include "city/street_light.glsl"
#include "city/wang.glsl"
#include "city/wear.glsl"
#include "lib/filter.glsl"
#include "lib/labels.glsl"

uniform sampler2DArray u_materials;
uniform vec2 u_materials_texel;
uniform float u_opacity;
in vec2 v_uv;
BY_FACE in vec4 v_tint;
BY_FACE in vec3 v_normal;
flat in vec3 v_finish;
flat in float v_wang;
#if ROAD
in vec4 v_road;
#endif

#if ROAD
vec3 road_surface(vec3 albedo) {
    float paint = 0.9;
#if WEAR
    int key = ROAD == 1 ? int(v_road.w) : int(7.0 * v_road.z);
    float from_lane = ROAD == 2 ? from_mapped_lane(v_road) : from_seeded_lane(v_road);
    vec3 worn = albedo * worn_asphalt(v_road.xy, key) * tyre_tracks(from_lane, v_road.xy);
    albedo = ROAD == 1 || v_road.w > 0.0 ? road_ironwork(worn, v_road.xyz, key) : albedo;
    paint *= worn_paint(v_road.xy);
#endif
#if ROAD == 2
    return paint_lanes(albedo, v_road, paint);
#else
    return mix(albedo, 0.33 + 2.0 * albedo, paint * road_paint(v_road));
#endif
}
#endif

float to_nearest_wall() {
#if NEIGHBOURS
    vec4 ends = table_fetch(u_panels, 3 * int(neighbour_at(v_position).y)) + u_offset.xyxy;
    vec2 span = ends.zw - ends.xy, own = v_position.xy - ends.xy;
    return distance(own, span * clamp(dot(own, span) / dot(span, span), 0.0, 1.0));
#else
    return 9.0;
#endif
}

void main() {
    vec2 uv = v_uv, metres = v_position.xy - u_offset.xy;
#if WANG
    uv += v_wang * wang_shift(v_uv, uint(v_tint.a));
#endif
    Footprint f = footprint(v_uv / u_materials_texel, u_materials_texel);
    vec3 albedo = to_linear(filtered(u_materials, uv, LAND == 1 ? 0.0 : v_tint.a, f).rgb) * v_tint.rgb;
#if ROAD
    albedo = road_surface(albedo);
#elif WEAR && GROUND
    float asphalt = worn_asphalt(metres, 0), paving = worn_paving(metres, to_nearest_wall());
    // Kerbstones are about a metre long, whichever way they run.
    vec2 joints = vec2(stripes(metres.x, 1.3, 0.012, fwidth(metres.x) + 1e-3), stripes(metres.y, 1.3, 0.012, fwidth(metres.y) + 1e-3));
    paving *= v_tint.a == float(PLASTER) ? 1.0 - 0.6 * max(joints.x, joints.y) : 1.0;
    albedo *= v_finish.x == LABEL_ROAD ? asphalt : 0.88 * paving;
#elif WEAR && !LAND && !WATER
    vec3 stains = value_noise(0.35 * metres + 0.2 * v_position.z);
    albedo *= 0.84 + 0.2 * stains.x + 0.1 * value_noise(1.3 * metres).y;
#endif
#if WEAR && !LAND && !WATER && !ROAD
    // What stands in water is stained by it, and streaked above.
    float streaks = value_noise(vec2(metres.x + 0.7 * metres.y, 0.25 * v_position.z)).x, depth = -over_ground(v_position);
    albedo *= mix(vec3(1.0), vec3(0.26, 0.3, 0.2), smoothstep(2.9, 3.5, depth + 0.4 * streaks));
    albedo *= 1.0 - 0.4 * streaks * smoothstep(0.2, 1.5, depth);
#endif
    Surface s = surface(albedo, v_normal, v_finish.x);
    s.roughness = v_finish.y;
    s.specular = 1.0 - smoothstep(0.4, 1.0, s.roughness);  // a photo of a rough face has its sheen
#if WATER
    // Waves too small to see still turn towards the viewer, and show a higher, darker sky.
    vec2 towards = normalize(u_eye - v_position).xy;
#if HDR
    float lost;
    vec2 slope = ripple_slope(metres, lost);
    slope += towards * (0.012 + 0.03 * lost);
    s.roughness = 0.07 + 0.12 * lost;
    s.reflectance = 0.07;
#else
    vec2 drift = vec2(0.021, 0.008) * u_time;
    vec3 fine = texture(u_materials, vec3(0.7 * v_uv - drift, v_tint.a)).rgb, broad = texture(u_materials, vec3(0.13 * v_uv.yx + 0.4 * drift, v_tint.a)).rgb;
    float gust = texture(u_materials, vec3(0.011 * v_uv, v_tint.a)).g - broad.g;
    vec2 slope = vec2(fine.g - broad.g, gust) * 1.1 + 0.1 * towards;
    s.reflectance = 0.07;
#endif
    s.normal = normalize(vec3(slope, 1.0));
    s.base_colour *= HDR == 1 ? vec3(0.62, 0.42, 0.3) : vec3(0.6);
    reflect_neighbours(s, true);
#elif GROUND
    vec3 ground = light_map(v_position);
    enclose(s, ground.r);
    s.base_colour *= 0.5 + ground.b;
#else
    s.ambient_occlusion = min(0.7 + 0.025 * max(over_ground(v_position), 0.0), 1.0);
#endif
#if NIGHT
    s.emissive = LAMP_LIGHT * (v_finish.z * u_night);
#endif
#if LAND && !SMOOTH || WATER
    s.haze = haze(v_position);
#endif
    shade(s);
#if FADING
    if ((JITTERED == 1 ? interleaved_noise(gl_FragCoord.xy) : 0.5) >= u_opacity) discard;
#endif
}
