// What wall.vert hands to both kinds of wall.
#include "lib/shading.glsl"
#include "synthesis/cut_decode.glsl"

in vec2 v_uv;
flat in vec4 v_tint;
flat in vec3 v_glass;
flat in int v_number;

const float GLASS_REFLECTANCE = 0.14;  // two panes, with a face each way

float wall_openness() {
    return mix(0.72, 1.0, clamp(over_ground(v_position) * v_tint.a, 0.0, 1.0));
}

void show_cuts(inout Surface s, Decoded texel) {
#if SHOW_CUTS
    vec2 line = clamp(1.5 - abs(texel.past_cut) / max(fwidth(v_uv * v_facade.xy), 1.5), 0.0, 1.0);
    line *= clamp(12.0 / fwidth(v_uv * v_facade.xy), 0.0, 1.0);
    s.haze = mix(s.haze, vec4(2.5, 0.02, 0.01, 0.0), line.y * line.y);
    s.haze = mix(s.haze, vec4(0.01, 2.5, 0.08, 0.0), line.x * line.x);
#endif
}
