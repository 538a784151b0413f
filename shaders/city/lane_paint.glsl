// A mapped road's markings, and rails: scenes/city/mapped/lanes.py.
#include "city/road_paint.glsl"

const float HALF_GAUGE = 0.75;

float from_mapped_lane(vec4 road) {
    float lanes = max(floor(road.w + 0.25), 1.0), lane = min(2.0 * road.z / lanes, 3.6);
    return road.x - (clamp(floor(road.x / lane + 0.5 * lanes), 0.0, lanes - 1.0) + 0.5 - 0.5 * lanes) * lane;
}

// `road` is metres to the right of the middle, metres along, half the width, and the code.
vec3 paint_lanes(vec3 albedo, vec4 road, float paint) {
    vec2 blur = max(fwidth(road.xy), 0.02);
    float code = floor(2.0 * road.w + 0.5) * 0.5, lanes = max(floor(code), 1.0), side = abs(road.x);
    float two_way = step(fract(code), 0.25), lane = min(2.0 * road.z / lanes, 3.6);
    float edge = 0.5 * lanes * lane;
    float lines = stripes(road.x + edge + 0.07, lane, 0.14 / lane, blur.x) * band(road.x, 1.0 - edge, edge - 1.0, blur.x);
    lines *= mix(stripes(road.y, 8.0, 0.4, blur.y), 1.0, two_way * step(3.5, lanes) * step(side, 1.0));
    float zebra = stripes(road.x + 0.25, 1.0, 0.5, blur.x) * band(road.x, 0.4 - road.z, road.z - 0.4, blur.x);
    albedo = mix(albedo, 0.33 + 2.0 * albedo, paint * (code > 0.0 ? lines : code == -1.0 ? zebra : 0.0));

    float sleepers = stripes(road.y, 0.62, 0.4, blur.y) * band(road.x, -1.3, 1.3, blur.x);
    albedo = mix(albedo, vec3(0.27, 0.25, 0.22), code == -2.0 ? sleepers : 0.0);
    float track = step(code, -1.5);
    albedo = mix(albedo, vec3(0.035, 0.026, 0.02), track * band(side, HALF_GAUGE - 0.1, HALF_GAUGE + 0.1, blur.x));
    return mix(albedo, vec3(0.4), track * band(side, HALF_GAUGE - 0.03, HALF_GAUGE + 0.03, blur.x));
}
