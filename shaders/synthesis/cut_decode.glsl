// Decodes a facade from its source, its strip lists and the cut table (Lefebvre et al. 2010,
// section 6). One fetch finds the nearest cut on each axis. A pixel away from cuts reads the
// source once; a pixel near one blends filtered lookups from both sides.
#include "lib/filter.glsl"
#include "synthesis/cut_lookup.glsl"

flat in vec4 v_lists, v_facade, v_sizes;

const float CUT_FEATHER = 3.0;  // texels; synthesis.facade blends the same

struct Decoded {
    vec4 colour;
    vec2 source;    // texel of the side that weighs most
    vec2 offset;    // of its strips
    vec2 past_cut;  // texels past the nearest cut on each axis
};

Footprint source_footprint(vec2 texels) {
    return footprint(texels * u_source_zoom, u_source_texel / u_source_zoom);
}

// `at` is the position in the facade in texels, and `texels` the same but continuous on screen.
Decoded decode_facade(vec2 at, vec2 texels, float layer) {
    Footprint f = source_footprint(texels);
    // Blend across the pixel's footprint, but no further than half a cell.
    vec2 sharpness = 0.5 * max(1.0 / max(fwidth(texels), CUT_FEATHER), 2.0 * v_lists.yw);
    at = clamp(at, vec2(0.0), v_facade.xy);
    vec4 column = table_fetch(u_strips, int(v_lists.x) + int(at.x * v_lists.y));
    vec4 row = table_fetch(u_strips, int(v_lists.z) + int(at.y * v_lists.w));

    vec2 past = vec2(past_cut(column, at.x, at.y * v_facade.w), 0.0);
    float right = clamp(0.5 + past.x * sharpness.x, 0.0, 1.0);
    vec4 colour = vec4(0.0);
    // Loops rather than branches: a software renderer runs both arms of a branch.
    bool on_right = right == 1.0, more_columns;
    do {
        float x = clamp(at.x - (on_right ? column.w : column.z), 0.5, v_sizes.x - 0.5);
        float x_weight = on_right ? right : 1.0 - right;
        past.y = past_cut(row, at.y, x * v_facade.w);
        float below = clamp(0.5 + past.y * sharpness.y, 0.0, 1.0);
        bool on_lower = below == 1.0, more_rows;
        do {
            vec2 uv = vec2(x, at.y - (on_lower ? row.w : row.z)) * u_source_texel;
            float weight = x_weight * (on_lower ? below : 1.0 - below);
            colour += weight * filtered(u_sources, uv, layer, f);
            more_rows = !on_lower && below > 0.0;
            on_lower = true;
        } while (more_rows);
        more_columns = !on_right && right > 0.0;
        on_right = true;
    } while (more_columns);

    vec2 offset = vec2(past.x > 0.0 ? column.w : column.z, past.y > 0.0 ? row.w : row.z);
    return Decoded(colour, at - offset, offset, past);
}
