// ALPHA_MODE: 0 opaque, 1 cut out, 2 blended, 3 the solid part of what is blended, 4 blended whole.
const float SOLID_ALPHA = 0.95;

// Discards what this pass does not draw. Returns the coverage or the opacity of the rest.
float alpha_test(float alpha, float cutoff) {
#if ALPHA_MODE == 0
    return 1.0;
#elif ALPHA_MODE == 1 && MULTISAMPLED
    float coverage = clamp((alpha - cutoff) / max(fwidth(alpha), 1e-3) + 0.5, 0.0, 1.0);
    if (coverage < 0.1) discard;
    return coverage;
#elif ALPHA_MODE == 1 || DEPTH_ONLY
    if (alpha < cutoff) discard;
    return 1.0;
#elif ALPHA_MODE == 4 && !HDR
    return alpha;
#elif ALPHA_MODE == 2 || ALPHA_MODE == 4
    if (alpha >= SOLID_ALPHA || alpha < 0.004) discard;
    return alpha;
#else
    if (alpha < SOLID_ALPHA) discard;
    return 1.0;
#endif
}
