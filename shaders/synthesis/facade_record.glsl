// Hands a facade's record (see synthesis.facade.CutTables) to cut_decode.glsl.
#include "lib/table.glsl"

uniform sampler2D u_facade_records;
flat out vec4 v_lists;   // first cell and cells per texel: of the columns, then of the rows
flat out vec4 v_facade;  // width, height, source layer, cut samples per texel
flat out vec4 v_sizes;   // of the source, then of the wall, in texels

void load_facade(int facade) {
    v_lists = table_fetch(u_facade_records, 3 * facade);
    v_facade = table_fetch(u_facade_records, 3 * facade + 1);
    v_sizes = table_fetch(u_facade_records, 3 * facade + 2);
}
