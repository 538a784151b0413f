// A lit facade. The source's alpha is its window mask: glass reflects by day and glows at night.
#include "lib/clouds.glsl"
#include "lib/hash.glsl"
#include "city/lighting.glsl"
#include "city/wall_texture.glsl"

uniform sampler2DArray u_rooms;  // for each source texel, the number of the nearest window
in vec2 v_uv;
flat in vec4 v_tint;
flat in vec3 v_glass;
flat in int v_number;
out vec4 o_colour;

const float LIT_ROOMS = 0.4;

vec3 reflection(vec3 ray, float sun, float open_sky, out float strength) {
    vec3 normal = vec3(v_glass.xy, 0.0);
    vec3 mirrored = reflect(ray, normal);
    float grazing = 1.0 - max(-dot(ray, normal), 0.0);
    strength = 0.14 + 0.6 * grazing * grazing * grazing;
    // Looking down, glass shows the hazy distance and then the dark town.
    float above = smoothstep(-0.7, 0.1, mirrored.z);
#if CLOUD_REFLECTIONS
    float cover;
    vec3 sky = clouded_sky(vec3(mirrored.xy, abs(mirrored.z)), cover);
#else
    vec3 sky = sky_colour(vec3(mirrored.xy, abs(mirrored.z)));
#endif
    float glint = 1.0 / (1.0 + 400.0 * (1.0 - dot(mirrored, u_to_sun)));
    return sky * (0.3 + 0.7 * above) * open_sky * open_sky + u_sun_light * (3.0 * glint * sun);
}

vec3 room_light(Decoded texel) {
    int room = int(255.5 * textureLod(u_rooms, vec3(texel.source * u_source_texel, v_facade.z), 0.0).r);
    ivec2 strip = ivec2(texel.offset);
    vec3 luck = hash3(ivec3(v_number * 256 + room, strip));
    float shop = step(v_world.z, 3.6);
    float lit = step(luck.x, (LIT_ROOMS + 0.4 * shop) * u_lamps) * (0.35 + luck.y * luck.y);
    vec3 lamp = mix(vec3(1.0, 0.55, 0.2), vec3(0.85, 0.85, 0.75), luck.z * luck.z * luck.z);
    // Rooms smaller than a pixel would twinkle, so they fade to their mean.
    float blur = smoothstep(1.2, 3.5, length(fwidth(v_world)));
    vec3 light = mix(lamp * lit, vec3(0.95, 0.62, 0.33) * 0.7 * LIT_ROOMS * u_lamps, blur);
    return light * (0.18 + texel.colour.g * (0.8 + 2.5 * texel.colour.g));
}

void main() {
    Decoded texel = wall_texture(v_uv);
    float sun = sun_share() * step(1e-3, v_light.a);
    float open_sky = mix(0.72, 1.0, min(v_world.z * v_tint.a, 1.0));
    vec3 light = to_linear(texel.colour.rgb) * v_tint.rgb * irradiance(sun, open_sky);

#if REFLECTIONS
    float strength;
    vec3 mirrored = reflection(normalize(v_world - u_eye), sun, open_sky, strength);
    light = mix(light, mirrored, strength * v_glass.z * texel.colour.a);
#endif
#if NIGHT
    light += room_light(texel) * texel.colour.a;
#endif
    o_colour = through_haze(light, v_haze);
#if SHOW_CUTS
    vec2 line = clamp(1.5 - abs(texel.past_cut) / max(fwidth(v_uv * v_facade.xy), 1.5), 0.0, 1.0);
    line *= clamp(12.0 / fwidth(v_uv * v_facade.xy), 0.0, 1.0);
    o_colour.rgb = mix(o_colour.rgb, vec3(1.0, 0.15, 0.1), line.y);
    o_colour.rgb = mix(o_colour.rgb, vec3(0.1, 1.0, 0.3), line.x);
#endif
}
