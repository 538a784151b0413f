// A model in the photo's light and haze. With FOOTPRINT, its cast shadow (1) or its contact (2).
#include "lib/colour.glsl"

uniform sampler2D u_picture;
uniform vec3 u_to_sun, u_sun_light, u_sky_light, u_ground_light;  // linear
uniform vec3 u_black, u_haze;  // sRGB
in vec3 v_ray, v_normal, v_colour;
in vec2 v_uv;
in float v_height;  // 0 at the base, 1 at the top
out vec4 o_colour;

const float HAZE_METRES = 4500.0;

void main() {
    vec4 texel = texture(u_picture, v_uv);
    if (texel.a < 0.5) discard;
#if FOOTPRINT == 1
    o_colour = vec4(1.0, 0.0, 0.0, 0.0);
#elif FOOTPRINT == 2
    o_colour = vec4(0.0, 1.0 - 0.35 * v_height, 0.0, 0.0);
#else
    vec3 normal = normalize(dot(v_normal, v_ray) > 0.0 ? -v_normal : v_normal);
    vec3 ambient = mix(u_ground_light, u_sky_light, 0.6 + 0.4 * normal.z);
    ambient *= 0.6 + 0.4 * smoothstep(0.0, 0.25, v_height);  // the ground hides part of the sky
    vec3 light = to_linear(texel.rgb * v_colour) * (ambient + u_sun_light * max(dot(normal, u_to_sun), 0.0));
    vec3 colour = u_black + (1.0 - u_black) * to_display(light);
    o_colour = vec4(mix(u_haze, colour, exp(-length(v_ray) / HAZE_METRES)), 1.0);
#endif
}
