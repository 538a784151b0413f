// ALPHA_MODE: 0 opaque, 1 cut out, 2 blended, 3 the solid part of what is blended, 4 blended whole.
const float SOLID_ALPHA = 0.95;

// The coverage or the opacity to draw with, or -1 for what this pass does not draw.
float drawn_alpha(float alpha, float cutoff) {
#if ALPHA_MODE == 0
    return 1.0;
#elif ALPHA_MODE == 1 && MULTISAMPLED
    float coverage = clamp((alpha - cutoff) / max(fwidth(alpha), 1e-3) + 0.5, 0.0, 1.0);
    return coverage < 0.1 ? -1.0 : coverage;
#elif ALPHA_MODE == 1 || DEPTH_ONLY
    return alpha < cutoff ? -1.0 : 1.0;
#elif ALPHA_MODE == 4 && !HDR
    return alpha;
#elif ALPHA_MODE == 2 || ALPHA_MODE == 4
    return alpha >= SOLID_ALPHA || alpha < 0.004 ? -1.0 : alpha;
#else
    return alpha < SOLID_ALPHA ? -1.0 : 1.0;
#endif
}

// After this, derivatives and the levels that `texture` chooses are undefined.
void discard_undrawn(float drawn) {
#if ALPHA_MODE != 0 && (ALPHA_MODE != 4 || HDR || DEPTH_ONLY)
    if (drawn < 0.0) discard;
#endif
}

float alpha_test(float alpha, float cutoff) {
    float drawn = drawn_alpha(alpha, cutoff);
    discard_undrawn(drawn);
    return drawn;
}
