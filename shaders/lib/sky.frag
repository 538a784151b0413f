// The sky, its clouds, and the sun or the moon and stars.
#include "lib/camera.glsl"
#include "lib/clouds.glsl"
#include "lib/colour.glsl"
#include "lib/hash.glsl"

in vec2 v_screen;
out vec4 o_colour;

void main() {
    vec2 offset = v_screen * u_view_spread;
    vec3 direction = normalize(u_forward + u_right * offset.x + u_up * offset.y);
    float cover;
    vec3 light = clouded_sky(direction, cover);
    float from_sun = 1.0 - dot(direction, u_to_sun);
    float disc = 30.0 * smoothstep(1.3e-4, 0.9e-4, from_sun) + 0.35 / (1.0 + 900.0 * from_sun);
    light += u_sun_light * disc * (1.0 - 0.9 * cover) * step(0.0, direction.z);
#if NIGHT
    vec3 cell = direction * 160.0;
    vec3 star = hash3(ivec3(floor(cell)));
    float shine = step(0.985, star.x) * smoothstep(0.3, 0.0, length(fract(cell) - 0.5));
    light += shine * star.y * u_lamps * u_lamps * (1.0 - cover) * max(direction.z, 0.0);
#endif
    // Half a level of noise keeps the gradient from banding.
    float dither = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5;
    o_colour = vec4(to_display(light) + dither / 255.0, 1.0);
}
