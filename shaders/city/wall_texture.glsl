// A wall's texture by TEXTURES: 0 decoded from cuts, 1 tiled, 2 stretched, 3 baked into an atlas,
// 4 for walls too far away to have a facade: whole floors repeated between cornice and street.
#include "synthesis/cut_decode.glsl"

#if TEXTURES == 3
uniform sampler2DArray u_baked;
uniform vec2 u_baked_texel;
flat in vec4 v_place;  // corner and size in the atlas, in texels
#endif

// In texels.
vec2 wall_extent() {
    return TEXTURES == 0 || TEXTURES == 3 ? v_facade.xy : TEXTURES == 2 ? v_sizes.xy : v_sizes.zw;
}

// What to take from a texel of the wall to come to that of its source.
vec2 wall_offset(vec2 at) {
#if TEXTURES == 0 || TEXTURES == 3
    return strip_offset(v_lists, v_facade.w, at);
#elif TEXTURES == 4
    // v_lists: the heights of the cornice, of the floors that repeat, and of the street.
    vec2 period = vec2(v_sizes.x, v_lists.y);
    vec2 offset = floor(max(at - vec2(0.0, v_lists.x), 0.0) / period) * period;
    return vec2(offset.x, at.y > v_sizes.w - v_lists.z ? v_sizes.w - v_sizes.y : offset.y);
#elif TEXTURES == 1
    vec2 street = vec2(0.0, v_sizes.w);  // on which the tiles stand
    return floor((at - street) / v_sizes.xy) * v_sizes.xy + street;
#else
    return vec2(0.0);
#endif
}

// At the texel `at`, from that `layer` of the sources. `texels` is as for `decode_facade`.
Decoded wall_texture(vec2 at, vec2 texels, float layer) {
#if TEXTURES == 0
    return decode_facade(at, texels, layer);
#else
    vec2 offset = wall_offset(at);
#if TEXTURES == 3
    vec2 zoom = v_place.zw / v_facade.xy;
    Footprint f = footprint(texels * zoom, u_baked_texel);
    vec4 colour = filtered(u_baked, (v_place.xy + at * zoom) * u_baked_texel, 0.0, f);
#else
    vec4 colour = filtered(u_sources, (at - offset) * u_source_texel, layer, source_footprint(texels));
#endif
    return Decoded(colour, at - offset, offset, vec2(1e6));
#endif
}
