// A smooth step from 0 at `start` to 1 at `end`, which may be the smaller. GLSL's own may not.
float ramp(float start, float end, float value) {
    return smoothstep(0.0, 1.0, (value - start) / (end - start));
}
