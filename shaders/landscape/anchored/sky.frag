// The sky, behind everything. A PANORAMA is its upper half, all the way round from the north.
#include "landscape/anchored/dome.glsl"
#include "landscape/anchored/projection.glsl"
#include "lib/haze.glsl"
#include "lib/output.glsl"
#include "lib/sun_and_stars.glsl"

in vec2 v_screen;

void main() {
#ifdef PANORAMA
    vec2 angles = vec2(3.14159265, 0.78539816) * (v_screen + 1.0);
    vec3 direction = vec3(cos(angles.y) * vec2(sin(angles.x), cos(angles.x)), sin(angles.y));
#else
    vec3 direction = normalize(view_ray(v_screen));
#endif
    float cover;
    vec3 light = clouded_dome(direction, cover);
    light += sun_and_stars(direction, cover);
    vec4 air = sky_haze(direction);
    write_radiance(with_photo_sky(light * air.a + air.rgb, direction), 0.0, 0.0);
    write_sky(direction);
#if !HDR
    o_colour.rgb += dither(gl_FragCoord.xy);
#endif
}
