// The plate as the frame's backdrop. The photo holds its own light, which only changes where a
// model's shadow falls or, with RELIT, where the user has moved the sun.
//
// EXACT follows the photo's edges in depth. SHOW is a view of `plate_view.glsl`, or 0. With LEVEL,
// a plain grey stands in for the photo, and without HAZE it is seen through no air.
#include "landscape/contact.glsl"
#include "landscape/magnify.glsl"
#include "landscape/plate_view.glsl"
#include "lib/haze.glsl"
#include "lib/output.glsl"
#include "lib/shadow.glsl"
#include "lib/sun_and_stars.glsl"

uniform vec3 u_photo_light;  // on level ground
uniform float u_level;
in vec2 v_screen;

const float CLOUD_WHITER = 0.35;  // in red than the sky's gradient, where its cover is whole

vec3 relit_sky(vec3 display, vec3 gradient, vec3 direction) {
    vec3 detail = display - gradient;
    float cover = smoothstep(0.0, CLOUD_WHITER, detail.r);
    vec3 clear = sky_colour(direction) * max(1.0 + 2.0 * min(detail.g, 0.0), 0.2);
    return mix(clear, u_cloud_light, cover) + sun_and_stars(direction, cover);
}

void main() {
    vec2 position = plate_position(v_screen);
    float sky_cover;
    vec3 display = magnified(position, sky_cover), ray = u_from_cells * vec3(position, 1.0);
#if LEVEL
    display = vec3(u_level);
#endif
#if EXACT
    ivec2 cell = cell_seen(position);
    float inverse_depth = inverse_depth_at(cell, position);
#else
    ivec2 cell = cell_at(position);
    float inverse_depth = texelFetch(u_samples, cell, 0).z;
#endif
    float in_sky = inverse_depth > 0.0 ? sky_cover : 1.0;
    vec3 world = u_eye + ray / max(inverse_depth, 1e-6), light = inverse_tone_map(display);
#if EXACT
    vec3 normal = normal_at(cell, ray), ambient = ambient_light(normal);
    vec3 sun = u_sun_light * max(dot(normal, u_to_sun), 0.0);
    vec3 lit = (ambient + sun * sun_visibility(world, normal, 0.0)) * contact_occlusion(world);
#if RELIT
    vec3 sky = relit_sky(display, texture(u_backdrop, position / u_plate_size).rgb, normalize(ray));
    float hint = texelFetch(u_proxy, cell, 0).w;  // of the shape, which the plate has in it
    light = mix(light * lit / (u_photo_light * max(hint * hint, 0.3)), sky, in_sky);
#else
    light *= mix(lit / (ambient + sun), vec3(1.0), in_sky);
#endif
#endif
#if HAZE
#if THICK_HAZE
    vec4 air = mix(haze(world), sky_haze(normalize(ray)), in_sky);
#else
    vec4 air = mix(thin_haze(inverse_depth), vec4(0.0, 0.0, 0.0, 1.0), in_sky);
#endif
    light = light * air.a + air.rgb;
#endif
#if SHOW
    vec4 shown = plate_view(cell_at(position));
    light = inverse_tone_map(mix(display, shown.rgb, shown.a));
#endif
    write_radiance(light, 0.0, 1.0);
#if EXACT
    vec4 clip = u_view_projection * vec4(world, 1.0);
    gl_FragDepth = min(0.5 + 0.5 * clip.z / (0.99 * clip.w + 0.01 * clip.z), 1.0);  // ties go to a model
    write_geometry(world, world, normal, label_at(cell));
    if (inverse_depth <= 0.0) write_sky(ray);
#else
    write_sky(ray);
#endif
}
