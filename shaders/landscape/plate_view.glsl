// What the synthesis works from, by SHOW: 1 proxy, 2 guide, 3 depth, 4 distortion, 5 resynthesized.
#include "landscape/seen.glsl"

uniform sampler2D u_fresh, u_standard_colours, u_style_colours;

// In sRGB, with its opacity over the picture.
vec4 plate_view(ivec2 cell) {
    vec4 own = texelFetch(u_samples, cell, 0);
#if SHOW == 1
    vec3 colour = texelFetch(u_standard_colours, ivec2(texelFetch(u_slope, cell, 0).z, 0), 0).rgb;
    return vec4(colour * texelFetch(u_proxy, cell, 0).w, 1.0);
#elif SHOW == 2
    return vec4(texelFetch(u_style_colours, ivec2(max(own.w, 0.0), 0), 0).rgb, 1.0);
#elif SHOW == 3
    return vec4(vec3(own.z > 0.0 ? 1.0 + log2(own.z) / 14.0 : 0.0), 1.0);
#elif SHOW == 4
    float growth = texelFetch(u_sources, cell, 0).z / 0.7;
    return vec4(max(growth, 0.0), 0.25 * abs(growth), max(-growth, 0.0), 1.0);
#else
    return vec4(1.0, 0.1, 0.6, 0.65 * texelFetch(u_fresh, cell, 0).r);
#endif
}
