// What use does to a street: tyre tracks, patches, cracks, drains and stains. Each is filtered by the
// pixel's footprint, and is laid out in the road's own metres.
#include "lib/box_filter.glsl"
#include "lib/noise.glsl"

float in_box(vec2 at, vec2 half_size, vec2 blur) {
    return band(at.x, -half_size.x, half_size.x, blur.x) * band(at.y, -half_size.y, half_size.y, blur.y);
}

// A factor on asphalt's albedo: blotches, trenches that were filled, and cracks sealed with tar.
float worn_asphalt(vec2 at, int key) {
    vec2 blur = max(fwidth(at), 0.01);
    vec3 broad = value_noise(at * vec2(0.21, 0.09) + float(key)), fine = value_noise(at * 1.1);
    vec2 cell = floor(at / vec2(4.3, 12.0));
    vec3 dice = hash3(ivec3(cell, key)), size = hash3(ivec3(cell, key + 77));
    vec2 half_size = vec2(0.35, 0.6) + vec2(1.2, 4.2) * size.xy * size.xy;
    vec2 own = at - (cell + 0.5) * vec2(4.3, 12.0) - (dice.yz - 0.5) * (vec2(4.1, 11.8) - 2.0 * half_size);
    own += 0.05 * (fine.xy - 0.5);
    float mended = step(dice.x, 0.3), inside = mended * in_box(own, half_size, blur);
    float seam = mended * in_box(own, half_size + 0.045, blur) - inside;
    float field = broad.y + 0.04 * fine.z + 0.012 * value_noise(at * 4.7).x;
    float cracks = 0.7 * band(field, 0.52, 0.523, max(fwidth(field), 1e-4)) * smoothstep(0.5, 0.62, broad.z) * (1.0 - inside);
    return (0.74 + 0.42 * broad.x + 0.08 * fine.x) * mix(1.0, size.z < 0.7 ? 0.58 + 0.3 * size.z : 1.22, inside) * (1.0 - 0.5 * max(0.6 * seam, cracks)) * (1.0 - 0.3 * smoothstep(0.62, 0.85, fine.y * 0.6 + broad.z * 0.4));
}

// A factor for one lane's middle: wheels polish a track each side, and oil drips between them.
float tyre_tracks(float from_lane, vec2 at) {
    vec3 along = value_noise(at * vec2(2.5, 0.13));
    float wheel = (abs(from_lane) - 0.78) / 0.33;
    return 1.0 + 0.24 * exp(-wheel * wheel) * (0.4 + along.x) - 0.36 * exp(-from_lane * from_lane * 7.0) * along.y;
}

// The gutter with its drains, and manholes. `road` is across, along, and half the width.
vec3 road_ironwork(vec3 albedo, vec3 road, int key) {
    vec2 blur = max(fwidth(road.xy), 0.008);
    float to_kerb = road.z - abs(road.x), silt = value_noise(road.xy * vec2(3.0, 0.7)).x;
    float gutter = band(to_kerb, -1.0, 0.42, blur.x) * (1.0 - 0.6 * stripes(road.y, 0.5, 0.04, blur.y));
    albedo *= (1.0 + 0.7 * gutter) * (1.0 - 0.6 * silt * exp(-3.0 * max(to_kerb, 0.0)));
    vec2 drain = vec2(to_kerb - 0.33, mod(road.y, 22.0) - 7.0);
    float slots = in_box(drain, vec2(0.15, 0.26), blur) * stripes(drain.y, 0.075, 0.55, blur.y);
    albedo = mix(albedo, vec3(0.05, 0.043, 0.038) * (1.0 - 0.9 * slots), in_box(drain, vec2(0.21, 0.32), blur));

    float length_of_road = floor(road.y / 19.0);
    vec3 dice = hash3(ivec3(length_of_road, key, 5));
    vec2 own = road.xy - vec2((dice.x - 0.5) * road.z, 19.0 * length_of_road + 6.0 + 10.0 * dice.y);
    float radius = length(own), soft = max(fwidth(radius), 0.008);
    float studs = stripes(own.x, 0.08, 0.6, blur.x) * stripes(own.y, 0.08, 0.6, blur.y);
    vec3 iron = vec3(0.045, 0.038, 0.033) * (0.7 + 1.3 * studs) * (1.0 - 0.8 * band(radius, 0.31, 0.34, soft));
    return mix(albedo * (1.0 - 0.25 * band(radius, 0.0, 0.6, soft)), iron, band(radius, -0.4, 0.4, soft));
}

// How much of its paint a marking keeps.
float worn_paint(vec2 at) {
    float flecks = mix(value_noise(at * 14.0).x, 0.5, min(8.0 * length(fwidth(at)), 1.0));
    return 0.45 + 0.55 * smoothstep(0.25, 0.6, 0.55 * value_noise(at * vec2(1.3, 0.6)).y + 0.45 * flecks);
}

// A factor on paving: stains, and the dirt that gathers `to_wall` metres from a wall.
float worn_paving(vec2 at, float to_wall) {
    vec3 broad = value_noise(at * 0.33), fine = value_noise(at * 1.7 + broad.xy);
    float stains = 0.24 * smoothstep(0.5, 0.8, fine.x * 0.5 + broad.y * 0.5);
    vec3 spot = hash3(ivec3(floor(at * 2.5), 3));
    float from_spot = distance(fract(at * 2.5), 0.15 + 0.7 * spot.xy), blur = 2.5 * length(fwidth(at)) + 0.02;
    stains += step(spot.z, 0.22) * 0.4 * band(from_spot, -0.05, 0.05, blur) * min(0.1 / blur, 1.0);  // gum
    return (0.88 + 0.2 * broad.x - stains) * (1.0 - 0.55 * exp(-to_wall / (0.08 + 0.3 * fine.y)));
}
