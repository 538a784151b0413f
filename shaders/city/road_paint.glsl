// Lane lines and crossings, box-filtered so that they neither alias nor shimmer.
const float CROSSING_METRES = 3.5;

float band(float x, float low, float high, float blur) {
    return max(min(x + 0.5 * blur, high) - max(x - 0.5 * blur, low), 0.0) / blur;
}

float stripes(float x, float period, float duty, float blur) {
    vec2 ends = (x + vec2(-0.5, 0.5) * blur) / period;
    vec2 painted = floor(ends) * duty + min(fract(ends), duty);
    return (painted.y - painted.x) * period / blur;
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
