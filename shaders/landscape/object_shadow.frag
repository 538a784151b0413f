// The factor by which one object's shadows darken the synthesized ground.
#include "landscape/seen.glsl"

uniform sampler2D u_footprint;  // red: cast along the sun; green: from above
uniform vec3 u_eye, u_base, u_shade;
uniform vec4 u_cast;
uniform vec2 u_shadow_levels;  // of the footprint, for each of the two
in vec2 v_screen;
out vec4 o_colour;

vec4 footprint(vec2 metres, float level) {
    vec2 uv = 0.5 + 0.5 * metres / u_cast.z, step = vec2(0.5, 0.2) * exp2(level) / vec2(textureSize(u_footprint, 0));
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < 4; ++tap) {
        sum += textureLod(u_footprint, uv + step, level);
        step = vec2(-step.y, step.x);
    }
    return 0.25 * sum * float(dot(metres, metres) < u_cast.z * u_cast.z);
}

void main() {
    vec2 position = plate_position(v_screen);
    float inverse_depth = max(inverse_depth_at(cell_at(position), position), 1e-7);
    vec3 own = u_eye - u_base + u_from_cells * vec3(position, 1.0) / inverse_depth;
    float off_level = abs(own.z) / u_cast.w;
    float thrown = footprint(own.xy - own.z * u_cast.xy, u_shadow_levels.x).r * (1.0 - smoothstep(0.6, 1.0, off_level));
    float contact = min(1.7 * footprint(own.xy, u_shadow_levels.y).g, 1.0) * (1.0 - smoothstep(0.2, 0.7, off_level));
    o_colour = vec4(mix(vec3(1.0), u_shade, thrown) * (1.0 - 0.55 * contact), 1.0);
}
