// Upsampling and jitter: the twin of `_upsample` and `_jitter` in synthesis/parallel/passes.py.
#include "synthesis/parallel_grid.glsl"

uniform sampler2D u_freedom;
uniform ivec2 u_quadrant;  // the size of one, in the grid being drawn
uniform ivec2 u_parent;
uniform int u_halving;  // 1, or 0 on the top level, where u_grid is the plain tiling
uniform int u_attempts;
uniform ivec2 u_first;
uniform ivec2 u_reach;
uniform int u_key;
uniform ivec4 u_waves;
uniform ivec4 u_steps;

out vec2 out_place;

uint mix_bits(uint bits) {
    bits = (bits ^ (bits >> 15)) * 0x2C1B3C6Du;
    bits = (bits ^ (bits >> 13)) * 0x297A2D39u;
    return bits ^ (bits >> 16);
}

// The move from a place of `phase` to where `wave` has the phase that it has at `pixel`.
ivec2 to_phase(ivec2 wave, ivec2 period, ivec2 pixel, int phase) {
    uvec2 turns = uvec2(wave) * uvec2(pixel);
    int lag = ((int((turns.x + turns.y) >> 24) - phase + 128) & 255) - 128;
    return (lag * period + 2048) >> 12;
}

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    ivec2 parity = ivec2(greaterThanEqual(texel, u_quadrant));
    ivec2 cell = 2 * (texel - parity * u_quadrant) + parity;
    ivec2 child = cell + u_parent;
    ivec2 place = grid_place(child >> u_halving) + ((child & u_halving) << u_level);

    ivec2 size = textureSize(u_guide, 0);
    int middle = (1 << u_level) >> 1;
    cell += u_first;
    ivec2 pixel = (cell << u_level) + middle;
    int free = to_bytes(texelFetch(u_freedom, into_exemplar(place) >> u_stride_bits, 0)).r;
    ivec2 spare = abs(u_steps.xy) + abs(u_steps.zw);
    uint bits = mix_bits(mix_bits(uint(u_key) + uint(cell.x)) + uint(cell.y));
    for (int attempt = 0; attempt < u_attempts; attempt++) {
        bits = mix_bits(bits + 0x9E3779B1u);
        ivec2 reach = min((u_reach * (free + 1) >> 8) + (attempt * spare >> 10), size);
        ivec2 moved = place + (ivec2(bits & 0x3FFFu, bits >> 18) * (2 * reach + 1) >> 14) - reach;
        ivec2 phases = guide_at(moved + middle).zw;
        moved += to_phase(u_waves.xy, u_steps.xy, pixel, phases.x);
        moved += to_phase(u_waves.zw, u_steps.zw, pixel, phases.y);
        ivec4 room = guide_at(moved);
        if (moved == into_exemplar(moved) && (free > 0 ? room.y : room.x) > u_level) {
            place = moved;
            break;
        }
    }
    out_place = vec2(place);
}
