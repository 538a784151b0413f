// The synthesized surface at a pixel, which is finer than a cell. Of the nine cells round it, those
// whose colour is like the pixel's count the most, so depth and labels follow the photo's edges.
#include "landscape/photo.glsl"
#include "landscape/plate.glsl"

uniform sampler2D u_proxy, u_slope;
uniform vec4 u_view_cells;
uniform float u_photo_level;

vec2 plate_position(vec2 screen) {
    return u_view_cells.xy + screen * u_view_cells.zw * vec2(1.0, -1.0);
}

vec2 source_at(ivec2 cell, vec2 position) {
    vec4 rows = texelFetch(u_jacobians, cell, 0);
    return texelFetch(u_sources, cell, 0).xy + mat2(rows.xz, rows.yw) * (position - vec2(cell) - 0.5);
}

// Whether a cell shows the proxy's own surface, rather than an outline's detail beside it.
bool on_proxy(ivec2 cell) {
    return texelFetch(u_samples, cell, 0).w == texelFetch(u_proxy, cell, 0).y;
}

float inverse_depth_at(ivec2 cell, vec2 position) {
    vec2 slope = on_proxy(cell) ? texelFetch(u_slope, cell, 0).xy : vec2(0.0);
    return max(texelFetch(u_samples, cell, 0).z + dot(slope, position - vec2(cell) - 0.5), 0.0);
}

// The share of the pixel that lies behind `inverse_depth`, and the cell that it most belongs to.
float behind(vec2 position, float inverse_depth, bool wanted, out ivec2 best) {
    best = cell_at(position);
    vec4 colour = photo(source_at(best, position), u_photo_level + 0.5);
    float farther = 0.0, total = 1e-20, most = 0.0;
    int tap = 0;
    do {
        ivec2 cell = cell_at(position + vec2(tap % 3, tap / 3) - 1.0);
        vec2 offset = position - vec2(cell) - 0.5;
        vec4 unlike = photo(texelFetch(u_sources, cell, 0).xy, u_photo_level + 1.0) - colour;
        float weight = 1.0 / ((0.012 + dot(unlike, unlike)) * (1.0 + dot(offset, offset)));
        weight *= weight;
        farther += 0.99 * inverse_depth_at(cell, position) < inverse_depth ? weight : 0.0;
        total += weight;
        best = weight > most ? cell : best;
        most = max(most, weight);
    } while (wanted && ++tap < 9);
    return smoothstep(0.25, 0.75, farther / total);
}
