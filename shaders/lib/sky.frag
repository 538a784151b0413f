// The sky, behind everything.
#define STARLIGHT 0.15  // a town's glow hides most
#include "lib/clouds.glsl"
#include "lib/haze.glsl"
#include "lib/output.glsl"
#include "lib/sun_and_stars.glsl"

in vec2 v_screen;

void main() {
    vec3 direction = normalize(view_ray(v_screen));
    float cover;
    vec3 light = clouded_sky(direction, cover);
    light += sun_and_stars(direction, cover);
    vec4 air = sky_haze(direction);
    write_radiance(light * air.a + air.rgb, 0.0, 1.0);
    write_sky(direction);
#if !HDR
    o_colour.rgb += dither(gl_FragCoord.xy);
#endif
}
