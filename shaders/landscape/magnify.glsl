// Each pixel reads the photo at full detail where its cell's patch points.
// Across a seam it blends the patches of its four nearest cells.
#include "landscape/seen.glsl"

uniform sampler2D u_grade, u_backdrop;

// In sRGB.
vec3 magnified(vec2 position, out float sky_cover) {
    vec2 uv = position / u_plate_size;
    vec4 rows = texelFetch(u_jacobians, ivec2(position), 0);
    mat2 jacobian = mat2(rows.xz, rows.yw);
    float level = u_photo_level + 0.5 * log2(max(dot(rows.xz, rows.xz), dot(rows.yw, rows.yw)));
    vec2 corner = floor(position - 0.5), share = position - 0.5 - corner;

    vec2 sources[4];
    float apart = 0.0;
    for (int tap = 0; tap < 4; ++tap) {
        vec2 cell = corner + vec2(tap & 1, tap >> 1);
        sources[tap] = texelFetch(u_sources, ivec2(cell), 0).xy + jacobian * (position - 0.5 - cell);
        vec2 difference = abs(sources[tap] - sources[0]);
        apart = max(apart, difference.x + difference.y);
    }
    bool seam = apart > 0.7;
    vec2 middle = mix(mix(sources[0], sources[1], share.x), mix(sources[2], sources[3], share.x), share.y);
    vec4 seen = vec4(0.0);
    int tap = 0;
    do {
        vec2 weights = mix(1.0 - share, share, vec2(tap & 1, tap >> 1));
        vec2 source = tap < 2 ? (tap == 0 ? sources[0] : sources[1]) : (tap == 2 ? sources[2] : sources[3]);
        seen += (seam ? weights.x * weights.y : 1.0) * photo(seam ? source : middle, level);
    } while (seam && ++tap < 4);

    vec4 grade = texture(u_grade, uv), backdrop = texture(u_backdrop, uv);
    // Grading is for the land: sky seen between treetops keeps its own tone.
    vec3 added = 2.0 * grade.rgb - 1.0;
    vec3 colour = seen.rgb * 2.0 * grade.a + seen.a * backdrop.rgb * min(2.0 * grade.a + seen.a, 1.0);
    colour += added * (grade.a > 0.497 && grade.a < 0.504 ? 1.0 : 1.0 - seen.a);
    sky_cover = seen.a * (1.0 - backdrop.a);
    return mix(colour, backdrop.rgb, backdrop.a);
}
