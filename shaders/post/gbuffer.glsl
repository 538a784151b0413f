// Reads what lib/output.glsl has written.
#include "lib/camera.glsl"

uniform sampler2D u_normals, u_speculars, u_geometry, u_mirrored;

ivec2 on_screen(vec2 pixel) {
    return ivec2(clamp(pixel, vec2(0.0), u_view_pixels - 0.5));
}

// Metres along the view's axis. The sky is very far.
float depth_at(ivec2 pixel) {
    float depth = texelFetch(u_geometry, pixel, 0).x;
    return depth > 0.0 ? depth : 1e7;
}

// From the eye to what a pixel shows.
vec3 seen_at(ivec2 pixel) {
    return view_ray((vec2(pixel) + 0.5) / u_view_pixels * 2.0 - 1.0) * depth_at(pixel);
}
