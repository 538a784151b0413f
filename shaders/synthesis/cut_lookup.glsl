// From a texel of a facade to the texel of its source, through the strip lists and the cut table.
#include "lib/table.glsl"

uniform sampler2DArray u_sources;
uniform vec2 u_source_texel;  // 1 over the size of a layer, in the texels that cuts are measured in
uniform float u_source_zoom;  // a layer's own texels across one of those: over 1 if it is enriched
uniform sampler2D u_strips, u_cuts;

// How far `across` lies past the cut of `cell`, at `along` of the cut's samples from its start.
float past_cut(vec4 cell, float across, float along) {
    float at = max(along - 0.5, 0.0);
    float texel = floor(at * (1.0 / 3.0));
    vec4 weights = max(1.0 - abs(at - 3.0 * texel - vec4(0.0, 1.0, 2.0, 3.0)), 0.0);
    float bend = dot(table_fetch(u_cuts, int(cell.y + texel)), weights) * 255.0 - 128.0;
    return across - cell.x - bend;
}

// What to take from `at`. `lists` and `density` are of the facade's record.
vec2 strip_offset(vec4 lists, float density, vec2 at) {
    vec4 column = table_fetch(u_strips, int(lists.x) + int(at.x * lists.y));
    vec4 row = table_fetch(u_strips, int(lists.z) + int(at.y * lists.w));
    float x = past_cut(column, at.x, at.y * density) > 0.0 ? column.w : column.z;
    return vec2(x, past_cut(row, at.y, (at.x - x) * density) > 0.0 ? row.w : row.z);
}
