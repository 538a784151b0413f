// The proxy's sky: infinitely far, and placed by its height above the horizon.
#include "landscape/plate.glsl"

uniform vec4 u_first_indices;
layout(location = 0) out vec4 o_proxy;
layout(location = 1) out vec4 o_slope;

void main() {
    o_proxy = vec4(0.0, u_first_indices.x, sky_place(cell_direction(gl_FragCoord.xy)), 1.0);
    o_slope = vec4(0.0);
}
