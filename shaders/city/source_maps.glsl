// What each source has beside its colour: scenes/city/render/source_maps.py.
#include "synthesis/cut_lookup.glsl"

uniform sampler2DArray u_source_maps;  // relief, roughness, how much of a room shows, and cover
uniform sampler2DArray u_rooms;
uniform sampler2D u_room_table;

const float MARGIN_METRES = 2.0;
const int ROOM_TABLE_TEXELS = 512;  // for each source: two a room, and last its own

// Its texels a metre, and its layer with no railings or awnings.
vec2 source_facts(float layer) {
    return table_fetch(u_room_table, ROOM_TABLE_TEXELS * (int(layer) + 1) - 1).xy;
}

// The number of the nearest room, and the metres from there to another's.
vec2 nearest_room(vec2 source, float layer) {
    return textureLod(u_rooms, vec3(source * u_source_texel, layer), 0.0).rg * vec2(255.5, MARGIN_METRES);
}
