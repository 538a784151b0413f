// Where a fragment's light goes. With HDR it stays linear, beside the G-buffer; otherwise it is
// exposed and tone-mapped straight into the target.
#include "lib/camera.glsl"
#include "lib/colour.glsl"
#include "lib/sky.glsl"
#include "lib/tone_curve.glsl"

layout(location = 0) out vec4 o_colour;  // with HDR, alpha is the ambient light's share of it
#if HDR
layout(location = 1) out vec4 o_normals;    // and the roughness
layout(location = 2) out vec4 o_speculars;  // the root of the factor on reflections
layout(location = 3) out vec4 o_geometry;   // depth, or 0 in the sky; motion in pixels; the label
layout(location = 4) out vec4 o_mirrored;   // the reflection that is in the colour already
#endif

const float BRIGHTEST = 200.0;  // a glint beyond this would bloom as a flickering ball

void write_radiance(vec3 radiance, float ambient_share, float coverage) {
#if HDR
    o_colour = vec4(clamp(radiance, 0.0, BRIGHTEST), ambient_share);
#else
    o_colour = vec4(tone_map(radiance * u_exposure), coverage);
#endif
}

// As `write_radiance`, for a material of any ALPHA_MODE.
#ifdef ALPHA_MODE
void write_surface(vec3 radiance, float ambient_share, float alpha) {
#if ALPHA_MODE == 2 || ALPHA_MODE == 4
    write_radiance(radiance, 0.0, 1.0);
    o_colour = vec4(o_colour.rgb, 1.0) * alpha;
#else
    write_radiance(radiance, ambient_share, alpha);
#endif
}
#endif

// `before` is where the fragment's surface was in the last frame: a position, or with w = 0 a ray.
vec2 motion_vector(vec4 before) {
    vec4 clip = u_previous_view_projection * before;
    vec2 now = gl_FragCoord.xy - 0.5 * u_jitter * u_view_pixels;
    return now - (0.5 + 0.5 * clip.xy / max(clip.w, 1e-3)) * u_view_pixels;
}

void write_geometry(vec3 position, vec3 before, vec3 normal, float label) {
#if HDR
    o_normals = vec4(normalize(normal), 1.0);
    o_speculars = o_mirrored = vec4(0.0);
    o_geometry = vec4(dot(position - u_eye, u_forward), motion_vector(vec4(before, 1.0)), label);
#endif
}

void write_sky(vec3 direction) {
#if HDR
    o_normals = o_speculars = o_mirrored = vec4(0.0);
    o_geometry = vec4(0.0, motion_vector(vec4(direction, 0.0)), 0.0);
#endif
}
