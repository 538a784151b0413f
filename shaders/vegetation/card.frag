// A tree's card, and its shadow.
#include "lib/alpha.glsl"
#if !DEPTH_ONLY
#include "landscape/anchored/projection.glsl"
#include "lib/dithered_level.glsl"
#include "lib/output.glsl"
#include "vegetation/kinds.glsl"

in vec3 v_position, v_normal, v_left, v_right, v_wood;
in vec4 v_haze;
#endif

uniform sampler2DArray u_impostors;
in vec2 v_uv;
flat in vec4 v_card;

void main() {
#if DEPTH_ONLY
    if (texture(u_impostors, vec3(v_uv, v_card.x + step(0.5, v_card.y))).a < 0.42) discard;
#else
    float level = dithered(v_card.w);
#if TWO_ELEVATIONS
    vec4 texel = mix(textureLod(u_impostors, vec3(v_uv, v_card.x), level),
                     textureLod(u_impostors, vec3(v_uv, v_card.x + 1.0), level), v_card.y);
#else
    vec4 texel = textureLod(u_impostors, vec3(v_uv, v_card.x + v_card.y), level);
#endif
    float alpha = alpha_test(min((v_card.x < FIRST_TUSSOCK ? 1.12 : 1.4) * texel.a, 1.0) * v_card.z, 0.5);
    vec3 light = (v_left * texel.r + v_right * texel.g + v_wood * texel.b) / (texel.a + 1e-4);
    write_surface(with_photo(max(light, 0.0) + v_haze.rgb, v_position - u_eye, vec3(0.0), 0.0), 0.2, alpha);
    write_geometry(v_position, v_position, normalize(v_normal), label_of_layer(v_card.x));
#endif
}
