// sRGB to linear. A polynomial stands in for pow, which is slow in software.
vec3 to_linear(vec3 srgb) {
    return srgb * (srgb * (srgb * 0.3053 + 0.6822) + 0.0125);
}

float brightest(vec3 colour) {
    return max(colour.r, max(colour.g, colour.b));
}
