// The slope of moving water: wind waves that each run at their own speed.
#include "lib/camera.glsl"
#include "lib/noise.glsl"

const int WAVES = 9;

// Waves too short for the pixel are left out, and counted in `lost`, from 0 to 1.
vec2 ripple_slope(vec2 at, out float lost) {
    float pixel = length(fwidth(at)), metres = 5.0;
    vec3 gusts = value_noise(at * 0.035 - 0.02 * u_time), wander = value_noise(at * 0.3 - 0.11 * u_time);
    vec2 slope = vec2(0.0), way = vec2(0.94, 0.34);
    lost = 0.0;
    for (int wave = 0; wave < WAVES; ++wave) {
        float number = 6.2831853 / metres, shown = 1.0 - smoothstep(0.25, 1.0, pixel / metres);
        slope += shown * way * cos(number * dot(way, at) - 0.6 * sqrt(9.81 * number) * u_time + 7.0 * wander.x);
        lost += (1.0 - shown) / float(WAVES);
        way = mat2(-0.7373688, 0.6754903, -0.6754903, -0.7373688) * way;
        wander = wander.yzx;
        metres *= 0.72;
    }
    return slope * (0.009 + 0.02 * gusts.x);
}
