// How much a sample counts when several are averaged (Karis 2014).
#include "lib/colour.glsl"
#include "lib/sky.glsl"

float sample_weight(vec3 radiance) {
    return 1.0 / (1.0 + u_exposure * brightest(radiance));
}
