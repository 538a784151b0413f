// Cutscape's cut tables, version 1: from a point of a wall to its colour. SPECIFICATION.md has the
// layout. This needs no other file, and compiles as GLSL 3.30 or later and as GLSL ES 3.00.
// It uses derivatives, so call it from a fragment shader, outside any branch.

const highp float CUT_FEATHER_TEXELS = 3.0;

highp vec4 cut_table_row(highp sampler2D table, highp int row) {
    return texelFetch(table, ivec2(row % 1024, row / 1024), 0);
}

// How far `across` lies past the cut of `cell`, at `along` samples from the cut's start.
highp float cut_distance(highp sampler2D cuts, highp vec4 cell, highp float across, highp float along) {
    highp float at = max(along - 0.5, 0.0);
    highp float row = floor(at / 3.0);
    highp vec4 weights = max(1.0 - abs(at - 3.0 * row - vec4(0.0, 1.0, 2.0, 3.0)), 0.0);
    return across - cell.x - (255.0 * dot(cut_table_row(cuts, int(cell.y + row)), weights) - 128.0);
}

// `uv` runs from 0 to 1 across the facade, from its top left. Returns a texel of `sources`.
highp vec4 cut_decode(highp sampler2D records, highp sampler2D strips, highp sampler2D cuts,
                      highp sampler2DArray sources, highp int facade, highp vec2 uv) {
    highp vec4 lists = cut_table_row(records, 3 * facade);
    highp vec4 own = cut_table_row(records, 3 * facade + 1);
    highp float source_width = cut_table_row(records, 3 * facade + 2).x;
    highp vec2 texel = 1.0 / vec2(textureSize(sources, 0).xy), at = uv * own.xy;
    highp vec2 dx = dFdx(at), dy = dFdy(at);
    // The two sides of a cut blend over a pixel, but never over more than half a cell.
    highp vec2 sharpness = 0.5 * max(1.0 / max(abs(dx) + abs(dy), CUT_FEATHER_TEXELS), 2.0 * lists.yw);
    at = clamp(at, vec2(0.0), own.xy);
    highp vec4 column = cut_table_row(strips, int(lists.x) + int(at.x * lists.y));
    highp vec4 row = cut_table_row(strips, int(lists.z) + int(at.y * lists.w));
    highp float right = clamp(0.5 + sharpness.x * cut_distance(cuts, column, at.x, at.y * own.w), 0.0, 1.0);

    highp vec4 colour = vec4(0.0);
    for (int side = 0; side < 2; side++) {
        highp float share = side == 0 ? 1.0 - right : right;
        if (share == 0.0) continue;
        highp float x = clamp(at.x - (side == 0 ? column.z : column.w), 0.5, source_width - 0.5);
        highp float below = clamp(0.5 + sharpness.y * cut_distance(cuts, row, at.y, x * own.w), 0.0, 1.0);
        for (int level = 0; level < 2; level++) {
            highp float weight = share * (level == 0 ? 1.0 - below : below);
            highp vec3 place = vec3(vec2(x, at.y - (level == 0 ? row.z : row.w)) * texel, own.z);
            if (weight > 0.0) colour += weight * textureGrad(sources, place, dx * texel, dy * texel);
        }
    }
    return colour;
}
