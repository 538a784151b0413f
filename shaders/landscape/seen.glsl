// The synthesized surface at a pixel, which is finer than a cell. Of the nine cells round it, those
// whose colour is like the pixel's count the most, so depth and labels follow the photo's edges.
#include "landscape/photo.glsl"
#include "landscape/plate.glsl"

uniform sampler2D u_proxy, u_slope;
uniform vec4 u_view_cells;  // the middle of the plate, and half the view's size
uniform vec4 u_first_indices, u_last_indices;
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

// The cell that the pixel most belongs to.
ivec2 cell_seen(vec2 position) {
    ivec2 best = cell_at(position);
    vec2 own = texelFetch(u_samples, best, 0).zw;
    bool at_edge = false;
    for (int corner = 0; corner < 4; ++corner) {
        vec2 other = texelFetch(u_samples, cell_at(position + vec2(corner & 1, corner >> 1) * 2.0 - 1.0), 0).zw;
        at_edge = at_edge || other.y != own.y || abs(other.x - own.x) > 0.1 * own.x;
    }
    vec4 colour = photo(source_at(best, position), u_photo_level + 0.5);
    float most = 0.0;
    for (int tap = at_edge ? 0 : 9; tap < 9; ++tap) {
        ivec2 cell = cell_at(position + vec2(tap % 3, tap / 3) - 1.0);
        vec2 offset = position - vec2(cell) - 0.5;
        vec4 unlike = photo(texelFetch(u_sources, cell, 0).xy, u_photo_level + 1.0) - colour;
        float weight = 1.0 / ((0.012 + dot(unlike, unlike)) * (1.0 + dot(offset, offset)));
        best = weight > most ? cell : best;
        most = max(most, weight);
    }
    return best;
}

// Several standard labels may be painted with one of the style's; the proxy tells them apart.
float label_at(ivec2 cell) {
    float shown = texelFetch(u_samples, cell, 0).w, label = texelFetch(u_slope, cell, 0).z, found = label;
    for (int n = 6; n >= 0; --n) {
        found = (n < 4 ? u_first_indices[n & 3] : u_last_indices[n & 3]) == shown ? float(n) : found;
    }
    return on_proxy(cell) ? label : found;
}

// The proxy's. An outline's detail against the sky leans back from the eye.
vec3 normal_at(ivec2 cell, vec3 ray) {
    uint bits = uint(texelFetch(u_slope, cell, 0).w);
    vec3 stored = vec3(uvec3(bits, bits >> 8, bits >> 16) & 255u) - 128.0;
    return normalize(bits == 0u ? vec3(0.0, 0.0, 1.0) - normalize(ray) : stored);
}
