// A wall's texture by TEXTURES: 0 decoded from cuts, 1 tiled, 2 stretched, 3 baked into an atlas,
// 4 for walls too far away to have a facade: whole floors repeated between cornice and street.
#include "synthesis/cut_decode.glsl"

#if TEXTURES == 3
uniform sampler2DArray u_baked;
uniform vec2 u_baked_texel;
flat in vec4 v_place;  // corner and size in the atlas, in texels
#endif

Decoded wall_texture(vec2 uv) {
#if TEXTURES == 0
    return decode_facade(uv * v_facade.xy, uv * v_facade.xy);
#elif TEXTURES == 3
    vec2 texels = v_place.xy + uv * v_place.zw;
    vec4 colour = filtered(u_baked, texels * u_baked_texel, 0.0, footprint(texels, u_baked_texel));
    // The atlas has no rooms; the decoder still tells which one a pixel is in.
    Decoded decoded = decode_facade(uv * v_facade.xy, uv * v_facade.xy);
    return Decoded(colour, decoded.source, decoded.offset, vec2(1e6));
#else
#if TEXTURES == 4
    // v_lists: the heights of the cornice, of the floors that repeat, and of the street.
    vec2 texels = uv * v_sizes.zw;
    vec2 offset = floor(max(texels - vec2(0.0, v_lists.x), 0.0) / vec2(v_sizes.x, v_lists.y));
    offset *= vec2(v_sizes.x, v_lists.y);
    offset.y = texels.y > v_sizes.w - v_lists.z ? v_sizes.w - v_sizes.y : offset.y;
#else
    // Tiles stand on the street.
    vec2 texels = TEXTURES == 1 ? (uv - vec2(0.0, 1.0)) * v_sizes.zw : uv * v_sizes.xy;
    vec2 offset = TEXTURES == 1 ? floor(texels / v_sizes.xy) * v_sizes.xy : vec2(0.0);
#endif
    Footprint f = source_footprint(texels);
    vec4 colour = filtered(u_sources, (texels - offset) * u_source_texel, v_facade.z, f);
    return Decoded(colour, texels - offset, offset, vec2(1e6));
#endif
}
