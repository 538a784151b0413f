// The one tone curve. engine/render/tone_curve.py has its inverse for the CPU.
const float SHOULDER = 0.8;

// Rolls highlights off smoothly, then encodes to sRGB with a little more contrast in the shadows.
vec3 tone_map(vec3 light) {
    light *= inversesqrt(1.0 + light * light * SHOULDER);
    vec3 root = sqrt(max(light, 0.0));
    return root * (0.98 + root * (0.38 - root * 0.38));
}

// The radiance that is shown as `display`: how a photograph enters a frame. The polynomial is a
// least-squares fit, right to within half a level.
vec3 inverse_tone_map(vec3 display) {
    vec3 d = clamp(display, 0.0, 1.0);
    vec3 root = d * (1.04023 + d * (-0.61989 + d * (1.42378 + d * (-1.66304 + d * 0.85130))));
    vec3 light = root * root;
    return light * inversesqrt(1.0 - light * light * SHOULDER);
}

// Half a level of noise keeps a gradient from banding.
float dither(vec2 pixel) {
    return (fract(dot(pixel, vec2(0.7548777, 0.5698403))) - 0.5) / 255.0;
}
