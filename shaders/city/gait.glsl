// Walks and dresses the people of assets/street/people.py.
#include "lib/colour.glsl"

const float STRIDE_METRES = 1.4222222;  // two steps; 1,024 m hold a whole number of them
const float HIP = 0.92, KNEE = 0.49, ANKLE = 0.08, SHOULDER = 1.4, ELBOW = 1.13;

// Swings what hangs under the joint at height `z` forward. `rest` is the point's height at rest.
void bend(inout vec3 point, inout vec3 normal, float rest, float z, float angle) {
    angle *= 1.0 - smoothstep(z - 0.07, z + 0.05, rest);
    mat2 turn = mat2(cos(angle), sin(angle), -sin(angle), cos(angle));
    point.xz = vec2(0.0, z) + turn * (point.xz - vec2(0.0, z));
    normal.xz = turn * normal.xz;
}

// `limb` is 1 for a leg, 2 for an arm and 0 for the rest; negative on the right.
vec3 walked(vec3 point, inout vec3 normal, float limb, float height, float metres) {
    point /= height;
    float phase = 6.2831853 * fract(metres / STRIDE_METRES + (limb < 0.0 ? 0.5 : 0.0)), rest = point.z;
    float leg = float(abs(limb) == 1.0), arm = float(abs(limb) == 2.0), swing = sin(phase);
    float lift = max(cos(phase + 0.45), 0.0), knee = 0.07 + 0.95 * lift * lift;
    bend(point, normal, rest, ANKLE + 0.06, -0.35 * leg * swing);
    bend(point, normal, rest, KNEE, -leg * knee);
    bend(point, normal, rest, HIP, leg * (0.36 * swing + 0.05 + 0.22 * lift * lift));
    bend(point, normal, rest, ELBOW, arm * (0.2 - 0.17 * swing));
    bend(point, normal, rest, SHOULDER, -0.26 * arm * swing);
    point.z -= 0.042 * swing * swing;
    point.x += 0.04 * max(rest - HIP, 0.0);
    return point * height;
}

// The colours of trousers, skin and hair, from three numbers between 0 and 1.
mat3 dress(vec3 choice) {
    const vec3 TROUSERS[5] = vec3[](vec3(30, 31, 35), vec3(44, 56, 80), vec3(66, 80, 102), vec3(64, 64, 66), vec3(116, 106, 90));
    const vec3 HAIR[5] = vec3[](vec3(28, 24, 22), vec3(40, 30, 25), vec3(74, 52, 36), vec3(120, 96, 64), vec3(96, 94, 92));
    vec3 skin = mix(vec3(190, 148, 126), vec3(92, 60, 44), choice.y * choice.y * choice.y);
    vec3 hair = HAIR[int(4.99 * choice.z * (1.0 - 0.7 * choice.y * choice.y))];
    return mat3(to_linear(TROUSERS[int(4.99 * choice.x)] / 255.0), to_linear(skin / 255.0), to_linear(hair / 255.0));
}
