// Lane lines and crossings.
#include "lib/box_filter.glsl"

const float CROSSING_METRES = 3.5;

// Metres from the middle of the nearest lane: scenes/city/geometry/carriageways.py.
float from_seeded_lane(vec4 road) {
    float side = abs(road.x);
    return side - (road.z < 6.0 ? 0.5 * (road.z - 2.1) : side < 3.25 ? 1.75 : 4.75);
}

// `road` is metres across from the middle, metres along, half the width, and the length.
float road_paint(vec4 road) {
    vec2 blur = max(fwidth(road.xy), 0.02);
    float side = abs(road.x), from_end = min(road.y, road.w - road.y);
    float avenue = step(6.0, road.z);
    float dashes = stripes(road.y, 8.0, 0.4, blur.y);
    float lines = mix(band(road.x, -0.07, 0.07, blur.x) * dashes,
                      band(side, 0.1, 0.24, blur.x) + band(side, 3.2, 3.34, blur.x) * dashes
                          + band(side, road.z - 2.45, road.z - 2.33, blur.x),
                      avenue);
    float zebra = stripes(road.x + 0.25, 1.0, 0.5, blur.x) * band(road.x, 0.7 - road.z, road.z - 0.7, blur.x);
    float incoming = road.y > 0.5 * road.w ? road.x : -road.x;
    float stop = band(from_end, CROSSING_METRES + 1.2, CROSSING_METRES + 1.6, blur.y)
        * band(incoming, 0.0, road.z - 0.6, blur.x);
    return lines * step(CROSSING_METRES + 1.6, from_end)
        + zebra * band(from_end, 0.3, CROSSING_METRES, blur.y) + stop;
}
