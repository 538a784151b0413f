// A level of parallel texture synthesis: for each cell, where its block starts in the exemplar.
// Cells are sorted by parity into four quadrants, so that a subpass fills one rectangle.
uniform sampler2D u_grid;
uniform sampler2D u_guide;  // synthesis.parallel.Analysis.guide
uniform int u_level;
uniform int u_stride_bits;

ivec2 grid_place(ivec2 cell) {
    ivec2 texel = (cell >> 1) + (cell & 1) * (textureSize(u_grid, 0) >> 1);
    return ivec2(texelFetch(u_grid, texel, 0).xy);
}

ivec4 to_bytes(vec4 texel) {
    return ivec4(texel * 255.0 + 0.5);
}

ivec2 into_exemplar(ivec2 place) {
    return clamp(place, ivec2(0), textureSize(u_guide, 0) - 1);
}

ivec4 guide_at(ivec2 place) {
    return to_bytes(texelFetch(u_guide, into_exemplar(place), 0));
}
