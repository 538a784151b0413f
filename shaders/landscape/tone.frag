// For each cell, what the view itself adds to the photo: its tone, the sky's gradient, and reflections.
#include "landscape/photo.glsl"
#include "landscape/plate.glsl"

uniform sampler2D u_sky_gradient;
uniform mat3 u_to_cells;
uniform vec3 u_eye, u_gain;  // the gain is the light at this hour over that in the main photo
uniform vec3 u_water;  // the label that water is painted with; 1 if that is the sky's; its level
uniform float u_photo_level;
layout(location = 0) out vec4 o_grade;  // half of what to add, biased; half the factor
layout(location = 1) out vec4 o_backdrop;  // the sky or the reflection, and how much it reflects

const vec3 DEEP_WATER = vec3(0.07, 0.15, 0.17);
const int REFLECTION_STEPS = 14;

vec3 sky(vec3 direction) {
    float across = 0.5 + 0.42 * direction.x * inversesqrt(dot(direction.xy, direction.xy) + 0.05);
    return textureLod(u_sky_gradient, vec2(across, sky_place(direction)), 0.0).rgb;
}

// What to add to the photo's colour at a cell, and the factor on it.
vec4 grade(ivec2 cell) {
    vec4 tone = texelFetch(u_tones, cell, 0);
    return vec4(tone.rgb / 255.0 * tone.a * u_gain, tone.a);
}

float waves(vec2 p) {
    return sin(p.x * 1.1 + 2.0 * sin(p.y * 0.7)) * sin(p.y * 1.3 + 1.7 * sin(p.x * 0.43));
}

// Marches the mirrored ray over the plate, on which its inverse depth falls linearly to 0.
vec3 reflection(vec3 direction, float inverse_depth, bool wanted) {
    vec2 surface = (u_eye + u_from_cells * vec3(gl_FragCoord.xy, 1.0) / max(inverse_depth, 1e-5)).xy;
    vec2 blur = 1.0 / (1.0 + length(fwidth(surface)) * vec2(2.5, 0.3));
    float ripple = 0.05 * blur.x * waves(surface * 1.7) + 0.014 * blur.y * waves(surface.yx * 0.23);
    vec3 mirrored = vec3(direction.xy, max(-direction.z * (1.0 + 2.0 * ripple) + 0.25 * ripple, 0.002));
    vec3 far = u_to_cells * mirrored;
    vec2 start = gl_FragCoord.xy, end = far.xy / max(far.z, 0.05);
    float low = 0.0, high = 1.0;
    bool hit = false;
    int step = 0;
    do {
        float along = hit ? 0.5 * (low + high) : low + 1.0 / float(REFLECTION_STEPS);
        vec4 met = texelFetch(u_samples, cell_at(mix(start, end, along)), 0);
        float there = met.w == u_water.x ? 0.0 : met.z;
        // What is much nearer than the ray's last point hangs in front of it, as an arch does.
        bool behind = there > inverse_depth * (1.0 - along) * 1.02 + 1e-7 && there < inverse_depth * (1.35 - 1.3 * low);
        step = behind && !hit ? max(step, REFLECTION_STEPS - 4) : step;
        hit = hit || behind;
        low = behind ? low : along;
        high = behind ? along : high;
    } while (wanted && ++step < REFLECTION_STEPS);

    vec2 found = mix(start, end, high) - vec2(0.0, 0.5);
    ivec2 cell = cell_at(found);
    vec2 source = texelFetch(u_sources, cell, 0).xy + clamp(found - vec2(cell) - 0.5, -0.5, 0.5);
    vec4 seen = photo(source, u_photo_level + 1.9), graded = grade(cell);
    vec3 colour = (seen.rgb + seen.a * sky(mirrored)) * graded.a + graded.rgb;
    float known = smoothstep(0.0, 14.0, found.y);
    return mix(sky(mirrored), colour, known) * (1.0 + 1.5 * ripple);
}

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy);
    vec3 direction = cell_direction(gl_FragCoord.xy);
    vec4 own = texelFetch(u_samples, cell, 0), graded = grade(cell);
    bool below = direction.z < 0.0;
    o_backdrop = vec4(sky(direction), 0.0);
#if WATER
    // Where the photo has no shore, the water laps a cell onto the land, which hides the cells' steps.
    float around = 0.0;
    for (int tap = 0; tap < 9; ++tap) {
        vec2 offset = vec2(tap % 3, tap / 3) - 1.0;
        around += float(texelFetch(u_samples, cell_at(gl_FragCoord.xy + offset), 0).w == u_water.x);
    }
    float wet = float(below) * max(float(own.w == u_water.x), u_water.y * around / 5.0);
    // Water is level, which gives its depth also under the cells of the shore.
    float level_depth = -(u_from_cells * vec3(gl_FragCoord.xy, 1.0)).z / max(u_eye.z - u_water.z, 0.1);
    float grazing = 1.0 + direction.z;
    vec3 mirror = mix(DEEP_WATER * u_gain, reflection(direction, level_depth, wet > 0.0), 0.2 + 0.62 * grazing * grazing * grazing);
    float amount = u_water.y > 0.0 ? 0.93 : 0.25 + 0.4 * grazing * grazing;
    o_backdrop = vec4(below ? mirror : o_backdrop.rgb, amount * wet);
#endif
    o_grade = vec4(0.5 * graded.rgb + 0.5, 0.5 * graded.a);
}
