// Reads an engine.DataTable.
vec4 table_fetch(sampler2D table, int index) {
    return texelFetch(table, ivec2(index & 1023, index >> 10), 0);
}
