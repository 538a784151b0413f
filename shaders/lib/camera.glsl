// The frame's camera. Positions are measured from an origin near it, so that they stay small.
layout(std140) uniform CameraBlock {
    mat4 u_view_projection;  // with the jitter
    mat4 u_previous_view_projection;
    vec3 u_eye;
    float u_time;  // the scene's, in seconds
    vec3 u_right;
    float u_sample_number;  // of the jittered samples
    vec3 u_up;
    vec3 u_forward;
    vec2 u_view_spread;  // half the view's width and height, one metre ahead
    vec2 u_view_pixels;
    vec2 u_jitter;  // in clip space
};

// Through a point of the screen, from -1 to 1, to one metre ahead.
vec3 view_ray(vec2 screen) {
    vec2 offset = (screen - u_jitter) * u_view_spread;
    return u_forward + u_right * offset.x + u_up * offset.y;
}

// From 0 to 1, well spread over any 3x3 pixels and over successive samples (Jimenez 2014).
float interleaved_noise(vec2 pixel) {
    float own = 52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715)));
    return fract(own + 0.618034 * u_sample_number);
}

// For stochastic transparency: over eight samples, each eighth of its range comes once.
float coverage_noise(vec2 pixel) {
    return fract(interleaved_noise(pixel) + (0.625 - 0.618034) * u_sample_number);
}
