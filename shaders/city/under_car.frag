// It is only ever blended, so it stays out of the depth and the labels.
#include "lib/output.glsl"

in vec2 v_metres;
in vec4 v_haze;
flat in vec3 v_strength;

void main() {
#if ALPHA_MODE != 4
    discard;
#endif
    float outside = length(max(abs(v_metres) - vec2(1.75, 0.45), 0.0));
    float shade = 0.86 * v_strength.x * (1.0 - smoothstep(0.15, 0.85, outside)) * v_haze.a;
    float ahead = max(v_metres.x - 2.2, 0.0), aside = v_metres.y / (0.7 + 0.17 * ahead);
    float beams = smoothstep(0.0, 2.5, ahead) * (1.0 - smoothstep(1.0, 15.5, ahead)) * max(1.0 - aside * aside, 0.0);
    float tail = 1.0 - smoothstep(0.0, 1.9, distance(v_metres, vec2(-2.4, 0.0)));
    vec3 light = vec3(0.2, 0.18, 0.14) * v_strength.y * beams * beams + vec3(0.006, 0.0002, 0.0001) * v_strength.z * tail * tail;
    write_radiance(light * v_haze.a * (HDR == 1 ? 1.0 : 0.5), 0.0, 1.0);
    o_colour.a = HDR == 1 ? shade : 0.7 * shade;
}
