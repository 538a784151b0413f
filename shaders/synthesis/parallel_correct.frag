// One subpass of correction: the twin of `_correct` in synthesis/parallel/passes.py.
// Floats here hold whole numbers under 2^24, so every GPU gives the same answer.
#include "synthesis/parallel_grid.glsl"

const int APPEARANCE = 0, DESCRIPTORS = 1, JUMPS = 5;  // layers of u_tables
const float PROJECTION_UNIT = 512.0;
const int PENALTY_UNIT = 16;

uniform sampler2DArray u_tables;
layout(std140) uniform Projection {
    mat4 u_projection[100];  // four for each neighbour
};
uniform ivec2 u_count;
uniform ivec2 u_period;
uniform ivec2 u_parity;
uniform int u_penalty;

out vec2 out_place;

vec4 table_at(ivec2 place, int layer) {
    vec4 texel = texelFetch(u_tables, ivec3(into_exemplar(place) >> u_stride_bits, layer), 0);
    return floor(texel * 255.0 + 0.5) - 128.0;
}

ivec2 neighbour(ivec2 cell) {
#if TILEABLE
    ivec2 pixel = cell << u_level;
    pixel += u_period * ivec2(lessThan(pixel, ivec2(0)));
    pixel -= u_period * ivec2(greaterThanEqual(pixel, u_period));
    return grid_place(pixel >> u_level) + (pixel & ((1 << u_level) - 1));
#else
    return grid_place(clamp(cell, ivec2(0), u_count - 1));
#endif
}

// Where `cell` would be if it went on from its neighbour `away`.
ivec2 continued(ivec2 cell, ivec2 away) {
    return neighbour(cell + away) - (away << u_level);
}

// The 3x3 neighbours, from the cell itself on.
ivec2 near_offset(int near) {
    int index = near < 5 ? near + 4 : near - 5;
    int row = index * 11 >> 5;
    return ivec2(index - 3 * row, row) - 1;
}

void main() {
    ivec2 cell = 2 * ivec2(gl_FragCoord.xy) + u_parity;
    ivec2 own = grid_place(cell);
    int apart = 0;  // a bit for each neighbour that belongs to another patch
    for (int near = 1; near < 9; near++) {
        apart |= int(continued(cell, near_offset(near)) != own) << near;
    }
    bool mending = apart != 0 && guide_at(own).y > u_level;

    // Loops of no turns, rather than branches, which a software renderer would run anyway.
    mat4 wanted = mat4(0.0);
    for (bool due = mending; due; due = wanted[0].x > 1e30) {
        for (int row = 0; row < 5; row++) {
            for (int column = 0; column < 5; column++) {
                vec4 seen = table_at(neighbour(cell + ivec2(column, row) - 2), APPEARANCE);
                int first = 20 * row + 4 * column;
                for (int part = 0; part < 4; part++) wanted[part] += u_projection[first + part] * seen;
            }
        }
    }
    for (int part = 0; part < 4; part++) {
        wanted[part] = clamp(floor(wanted[part] * (1.0 / PROJECTION_UNIT) + 0.5), -127.0, 127.0);
    }

    ivec2 best = own;
    int least = 1 << 30;
    for (int left = mending ? apart | 1 : 0; left != 0; left &= left - 1) {
        int near = (floatBitsToInt(float(left & -left)) >> 23) - 127;
        ivec2 start = continued(cell, near_offset(near));
        for (int jump = 0; jump < 3; jump++) {
            ivec2 place = start;
            if (jump > 0) {
                vec4 bytes = table_at(start, JUMPS + jump - 1);
                place += ivec2(bytes.xz + 128.0 + 256.0 * bytes.yw);
            }
            float gap = 1.0;
            for (int part = 0; part < 4; part++) {
                vec4 difference = wanted[part] - table_at(place, DESCRIPTORS + part);
                gap += dot(difference, difference);
            }
            int cost = int(gap) * (jump > 0 ? u_penalty : PENALTY_UNIT);
            if (cost < least && place == into_exemplar(place) && guide_at(place).y > u_level) {
                least = cost;
                best = place;
            }
        }
    }
    out_place = vec2(best);
}
