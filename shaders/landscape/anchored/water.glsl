// Level water: ripples, a planar reflection by Fresnel's law, and a bed that shows in the shallows.
#include "landscape/anchored/dome.glsl"
#include "lib/brdf.glsl"
#include "lib/dithered_level.glsl"

uniform sampler2D u_ripples;  // slopes, and two noises
uniform vec3 u_water, u_bed;  // albedos
uniform float u_choppiness;
#if REFLECTION
uniform sampler2D u_reflection;
uniform vec2 u_viewport_corner;  // in viewports
#endif

const vec3 ABSORPTION = vec3(1.5, 1.0, 0.95);  // a metre of depth, there and back at a slant

const vec3 SHELF = vec3(0.35, 0.95, 0.7);

// `bed` is the albedo under `depth` metres of it. `sun` and `ambient` are the light on it.
vec3 water_radiance(vec2 position, vec3 ray, float pixel, float depth, vec3 bed, vec3 sun, vec3 ambient, float gust) {
    float sine = max(-ray.z, 0.004), level = log2(pixel * inversesqrt(sine) * 512.0);
    vec2 slope = textureLod(u_ripples, position / 13.0, dithered(level - 3.2)).rg - 0.5;
    slope += textureLod(u_ripples, position.yx / 83.0, dithered(level - 5.7)).gr - 0.5;
    vec2 waves = slope;
    float wind = (0.17 + 1.4 * u_choppiness * u_choppiness) * mix(smoothstep(-2.0, 2.0, gust), 0.8 + 0.07 * gust, u_choppiness);
    slope *= 0.33 * wind * min(0.3 + depth, 1.0);
    // Waves too small to see still turn towards the viewer, and show a higher, darker sky.
    vec3 normal = normalize(vec3(slope - ray.xy * (0.075 * wind * wind), 1.0));
    vec3 mirrored = reflect(ray, normal);
    mirrored.z = abs(mirrored.z);
    vec3 seen = tone_map(clear_dome(mirrored) * u_exposure);
#if REFLECTION
    vec2 shift = vec2(dot(slope, u_right.xy) * (0.04 + sine), 0.8 * dot(slope, ray.xy)) / u_view_spread;
    vec2 uv = gl_FragCoord.xy / u_view_pixels - u_viewport_corner + 0.5 * shift;
    seen = mix(textureLod(u_reflection, vec2(uv.x, 1.0 - uv.y), 0.0).rgb, seen, min(0.5 * wind * wind, 0.8));
#endif
    // A photo's sky is often clipped in blue, which the full inverse would take for a great glare.
    seen = inverse_tone_map(0.82 * seen) * (1.6 / u_exposure);
    float reflectance = 0.8 * fresnel(vec3(0.035), max(-dot(ray, normal), 0.0)).r;
    reflectance = mix(reflectance, sqrt(reflectance) * 0.85, 0.55 - 0.4 * u_choppiness);
    vec3 halfway = normalize(u_to_sun - ray);
    float glint = 0.03 * ggx(0.2 + 0.1 * wind, max(dot(normal, halfway), 0.0), max(sine, 0.1), max(u_to_sun.z, 0.1));
    // Over a shelf, light comes back from the bed long after the bed itself is lost to sight.
    vec3 deep = u_water + (SHELF * dot(u_water + 0.25 * bed, vec3(0.33))) * exp(-0.3 * depth);
    vec3 body = mix(deep * (sun * 0.6 + ambient + 0.4 * u_sun_light * u_to_sun.z), bed * (sun + ambient), exp(-ABSORPTION * (depth * (1.0 - 0.6 * sine))));
    body *= mix(0.5, 1.0, smoothstep(0.1, 0.6, sine));
    // From above, wind shows as ruffled streaks with ragged edges, between calm, darker ones.
    vec2 streaks = textureLod(u_ripples, position * mat2(0.0009, 0.0004, -0.0016, 0.0036), dithered(level - 8.6)).ba - 0.5;
    float ruffled = smoothstep(-0.9, 1.0, 0.6 * gust + 3.5 * streaks.x + 1.2 * streaks.y + 2.5 * waves.x);
    ruffled = mix(ruffled, 0.8, u_choppiness);
    float steep = smoothstep(0.05, 0.35, sine);
    reflectance *= 1.0 + steep * (0.42 * ruffled - 0.25 + (0.6 + 2.4 * ruffled) * dot(waves, u_to_sun.xy));
    body *= 1.0 - 0.25 * steep * (1.0 - ruffled) * smoothstep(0.3, 2.0, depth);
    return mix(body, seen, reflectance) + sun * glint;
}
