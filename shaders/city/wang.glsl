// Corner tiles: which of a sheet's sixteen lies in a cell. synthesis/wang/choice.py is the twin.
uniform uvec2 u_wang_places;  // four bits for each tile: its column and its row in the sheet

const float WANG_TILES = 4.0;  // along the sheet's side

// What to add to `uv`, in sheets, to come to the same point of the tile that belongs there.
vec2 wang_shift(vec2 uv, uint seed) {
    vec2 cell = floor(uv * WANG_TILES);
    uvec2 at = uvec2(ivec2(cell));
    uvec4 bits = at.x * 0x9E3779B1u + at.y * 0x85EBCA77u + seed * 0xC2B2AE3Du
        + uvec4(0u, 0x9E3779B1u, 0x85EBCA77u, 0x24234428u);  // the last is the sum of the others
    bits = (bits ^ (bits >> 15)) * 0x2C1B3C6Du;
    bits = (bits ^ (bits >> 13)) * 0x297A2D39u >> 31;
    uint place = (bits.w == 0u ? u_wang_places.x : u_wang_places.y)
        >> (4u * bits.x + 8u * bits.y + 16u * bits.z);
    return (vec2(place & 3u, (place >> 2) & 3u) - cell) / WANG_TILES;
}
