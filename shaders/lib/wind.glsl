// Wind in the trees, as a function of the scene's time.
#include "lib/camera.glsl"

#ifndef WIND
#define WIND 0
#endif

// Metres by which a point moves. The whole tree leans with each gust, by `bend`, and its boughs
// swing each in their own time, by `swing`.
vec3 wind_sway(vec2 foot, vec3 point, float bend, float swing) {
#if WIND
    float gust = 0.6 + 0.4 * sin(0.43 * u_time - dot(foot, vec2(0.05, 0.018)));
    float lean = gust * (0.6 + sin(1.25 * u_time + dot(foot, vec2(0.9, 1.7))));
    vec3 boughs = sin(u_time * vec3(2.3, 1.9, 2.9) + point.yzx * 1.3 + point.zxy * 0.8);
    return bend * lean * vec3(0.94, 0.34, 0.0) + swing * gust * boughs;
#else
    return vec3(0.0);
#endif
}
