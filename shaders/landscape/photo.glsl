// The style's photo. It holds the sky's detail only, and its alpha says how much of it is sky.
uniform sampler2D u_photo;
uniform vec3 u_mean_sky;  // added under the sky's detail, which is signed
uniform vec2 u_photo_cells;  // its size in sheet pixels

// sRGB colour and sky cover at sheet coordinates, whose right half is the photo mirrored.
vec4 photo(vec2 source, float level) {
    source += 0.5;
    source.x = min(source.x, 2.0 * u_photo_cells.x - source.x);
    vec4 texel = textureLod(u_photo, source / u_photo_cells, level);
    return vec4(texel.rgb - u_mean_sky * texel.a, texel.a);
}
