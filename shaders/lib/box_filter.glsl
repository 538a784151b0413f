// Bands and stripes, box-filtered over `blur` so that they neither alias nor shimmer.
float band(float x, float low, float high, float blur) {
    return max(min(x + 0.5 * blur, high) - max(x - 0.5 * blur, low), 0.0) / blur;
}

float stripes(float x, float period, float duty, float blur) {
    vec2 ends = (x + vec2(-0.5, 0.5) * blur) / period;
    vec2 painted = floor(ends) * duty + min(fract(ends), duty);
    return (painted.y - painted.x) * period / blur;
}
