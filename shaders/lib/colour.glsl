// The colour pipeline. Polynomials and square roots stand in for pow, which is slow in software.
vec3 to_linear(vec3 srgb) {
    return srgb * (srgb * (srgb * 0.3053 + 0.6822) + 0.0125);
}

// Rolls highlights off smoothly, then encodes to sRGB with a little more contrast in the shadows.
vec3 to_display(vec3 light) {
    light *= inversesqrt(1.0 + light * light * 0.8);
    vec3 root = sqrt(light);
    return root * (0.98 + root * (0.38 - root * 0.38));
}
