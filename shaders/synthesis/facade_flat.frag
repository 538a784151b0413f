// A decoded facade, unlit. With PIXEL_EXACT the target is a tile of the facade at 1:1.
#include "synthesis/cut_decode.glsl"

uniform ivec2 u_tile_origin;
in vec2 v_uv;
out vec4 o_colour;

void main() {
#if PIXEL_EXACT
    // Where no path had the size, this repeats or drops the same lines as the CPU does.
    uvec2 pixel = uvec2(ivec2(gl_FragCoord.xy) + u_tile_origin);
    uvec2 made = uvec2(v_facade.xy), size = uvec2(v_sizes.zw);
    uvec2 line = (pixel * made + made / 2u) / size;
    o_colour = decode_facade(vec2(line) + 0.5, gl_FragCoord.xy, v_facade.z).colour;
#else
    o_colour = decode_facade(v_uv * v_facade.xy, v_uv * v_facade.xy, v_facade.z).colour;
#endif
}
