// Mipmapped, anisotropic lookups that stay right where the coordinates jump.
//
// FILTER_TAPS is 0 to leave anisotropy to the hardware. Otherwise it is the most trilinear taps
// taken along the footprint, which on a software renderer costs a fraction of its own anisotropy.
#ifndef JITTERED
#define JITTERED 0
#endif
const float FOOTPRINT_PIXELS = JITTERED == 1 ? 0.6 : 1.0;  // jittered samples filter the rest

struct Footprint {
    vec2 dx, dy;  // of the continuous coordinates, 0 to 1 across the texture
    vec2 stride;  // between taps
    float level;
    float taps;
};

// Call before any branch, with the continuous coordinates in texels.
Footprint footprint(vec2 texels, vec2 texel_size) {
    vec2 dx = FOOTPRINT_PIXELS * dFdx(texels), dy = FOOTPRINT_PIXELS * dFdy(texels);
    Footprint f = Footprint(dx * texel_size, dy * texel_size, vec2(0.0), 0.0, 1.0);
#if FILTER_TAPS
    vec2 axis = dot(dx, dx) > dot(dy, dy) ? dx : dy;
    float major = max(length(axis), 1e-4);
    float minor = max(abs(dx.x * dy.y - dx.y * dy.x) / major, 1.0);
    float ratio = clamp(major / minor, 1.0, float(FILTER_TAPS));
    f.level = log2(major / ratio);
#if !JITTERED
    f.level = floor(f.level) + clamp(2.0 * fract(f.level) - 0.5, 0.0, 1.0);  // a whole one is one fetch
#endif
    f.taps = ceil(ratio - 0.3);
    f.stride = axis * texel_size * (1.0 - 1.0 / ratio) / max(f.taps - 1.0, 1.0);
#endif
    return f;
}

vec4 filtered(sampler2DArray image, vec2 uv, float layer, Footprint f) {
#if FILTER_TAPS == 0
    return textureGrad(image, vec3(uv, layer), f.dx, f.dy);
#elif FILTER_TAPS == 1
    return textureLod(image, vec3(uv, layer), f.level);
#else
    vec4 sum = vec4(0.0);
    float tap = 0.0;
    uv -= f.stride * (0.5 * f.taps - 0.5);
    do {
        sum += textureLod(image, vec3(uv + f.stride * tap, layer), f.level);
        tap += 1.0;
    } while (tap < f.taps);
    return sum / f.taps;
#endif
}
