// What shines through the sky: the sun or the moon, and at night the stars.
#include "lib/hash.glsl"
#include "lib/sky.glsl"

#ifndef STARLIGHT
#define STARLIGHT 1.0
#endif

vec3 sun_and_stars(vec3 direction, float cloud_cover) {
    float from_sun = 1.0 - dot(direction, u_to_sun);
    float disc = 30.0 - 30.0 * smoothstep(0.9e-4, 1.3e-4, from_sun);
    disc += 0.35 / (1.0 + 900.0 * from_sun);
    vec3 light = u_sun_light * disc * (1.0 - 0.9 * cloud_cover) * step(0.0, direction.z);
#if NIGHT
    vec3 cell = direction * 160.0;
    vec3 star = hash3(ivec3(floor(cell)));
    float shine = step(0.985, star.x) * (1.0 - smoothstep(0.0, 0.3, length(fract(cell) - 0.5)));
    light += STARLIGHT * shine * star.y * u_night * u_night * (1.0 - cloud_cover) * max(direction.z, 0.0);
#endif
    return light;
}
