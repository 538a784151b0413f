// What stands out of a wall near the camera: scenes/city/facades/fittings.py.
#include "lib/camera.glsl"

#define LEDGE 0
#define CORNICE 1
#define RAILING 2
#define PARAPET 3
#define AWNING 4
const float HEADROOM = 0.3;  // metres over a railing, for its flowers

// 1 where it is all geometry, and 0 from `metres` on.
float fitting_share(vec3 position, float metres) {
    return 1.0 - smoothstep(0.7 * metres, metres, distance(position, u_eye));
}
