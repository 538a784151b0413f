// The one tone curve. engine/render/tone_curve.py has its inverse for the CPU.
const float SHOULDER = 0.8;

// Rolls highlights off smoothly, then encodes to sRGB with a little more contrast in the shadows.
vec3 tone_map(vec3 light) {
    light *= inversesqrt(1.0 + light * light * SHOULDER);
    vec3 root = sqrt(max(light, 0.0));
    return root * (0.98 + root * (0.38 - root * 0.38));
}

// The radiance that is shown as `display`: how a photograph enters a frame. One step of Newton's
// method from a fitted guess is right to a tenth of a level.
vec3 inverse_tone_map(vec3 display) {
    display = clamp(display, 0.0, 1.0);
    vec3 root = display * (1.02 + display * (0.41 * display - 0.395));
    root -= (root * (0.98 + root * (0.38 - root * 0.38)) - display) / (0.98 + root * (0.76 - root * 1.14));
    vec3 light = root * root;
    return light * inversesqrt(1.0 - light * light * SHOULDER);
}

// Half a level of noise keeps a gradient from banding.
float dither(vec2 pixel) {
    return (fract(dot(pixel, vec2(0.7548777, 0.5698403))) - 0.5) / 255.0;
}
