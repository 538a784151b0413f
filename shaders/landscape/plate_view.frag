// What the synthesis works from, by SHOW: 1 proxy, 2 guide, 3 depth, 4 distortion, 5 resynthesized.
#include "landscape/plate.glsl"

uniform sampler2D u_proxy, u_slope, u_fresh, u_standard_colours, u_style_colours;
uniform vec4 u_view_cells;
in vec2 v_screen;
out vec4 o_colour;

void main() {
    ivec2 cell = cell_at(u_view_cells.xy + v_screen * u_view_cells.zw * vec2(1.0, -1.0));
    vec4 own = texelFetch(u_samples, cell, 0);
#if SHOW == 1
    vec3 colour = texelFetch(u_standard_colours, ivec2(texelFetch(u_slope, cell, 0).z, 0), 0).rgb;
    o_colour = vec4(colour * texelFetch(u_proxy, cell, 0).w, 1.0);
#elif SHOW == 2
    o_colour = vec4(texelFetch(u_style_colours, ivec2(max(own.w, 0.0), 0), 0).rgb, 1.0);
#elif SHOW == 3
    o_colour = vec4(vec3(own.z > 0.0 ? 1.0 + log2(own.z) / 14.0 : 0.0), 1.0);
#elif SHOW == 4
    float growth = texelFetch(u_sources, cell, 0).z / 0.7;
    o_colour = vec4(max(growth, 0.0), 0.25 * abs(growth), max(-growth, 0.0), 1.0);
#else
    o_colour = vec4(1.0, 0.1, 0.6, 0.65 * texelFetch(u_fresh, cell, 0).r);
#endif
}
