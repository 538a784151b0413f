// A model of the street. A car's paint lies under a clear coat, which mirrors the street. With CABIN,
// every other sample goes through its glass.
#include "city/neighbours.glsl"
#include "city/street_light.glsl"
#include "lib/labels.glsl"
#include "lib/noise.glsl"

uniform sampler2DArray u_street_atlas;
in vec3 v_normal, v_before, v_rest, v_uv;
flat in vec4 v_paint;
flat in vec3 v_lamps;
flat in vec2 v_dither;
#if WALKING
flat in mat3 v_dress;
#endif

void main() {
    float bias = JITTERED == 1 ? -0.7 : -0.3;
    vec4 ink = texture(u_street_atlas, vec3(v_uv.xy, 0.0), bias), finish = texture(u_street_atlas, vec3(v_uv.xy, 1.0), bias);
    float noise = JITTERED == 1 ? coverage_noise(gl_FragCoord.xy) : 0.5;
    float glass = CABIN == 1 ? 1.0 - smoothstep(0.04, 0.07, finish.r) : 0.0;
    bool hidden = noise < v_dither.x || noise >= v_dither.y || (JITTERED == 1 && glass > 0.5 && fract(2.0 * noise) < 0.5);
    vec3 albedo = to_linear(ink.rgb), normal = normalize(v_normal);
    vec2 around = vec2(v_rest.x + v_rest.y, v_rest.z) + 40.0 * v_paint.rb;
#if WALKING
    // Cloth hangs in slanting folds, and hair in strands.
    vec3 folds = value_noise(around * mat2(19.0, 9.0, -4.0, 9.0)) + 0.6 * value_noise(around * vec2(55.0, 17.0)) - 0.8;
    folds *= 1.0 - finish.b;
    normal = normalize(normal + 0.55 * folds);
    albedo *= (v_dress * finish.gba + max(1.0 - dot(finish.gba, vec3(1.0)), 0.0)) * (0.85 + 0.5 * folds.z);
#else
    // The road throws its dirt up the lowest half metre.
    float stain = value_noise(around * vec2(2.5, 7.0)).x;
    float dirt = (0.3 + 0.4 * stain) * (1.0 - smoothstep(0.15, 0.6 + 0.3 * stain, v_rest.z));
#endif
    if (!gl_FrontFacing) {  // the lining
        albedo = vec3(0.04);
        normal = -normal;
        ink.a = glass = 0.0;
        finish = vec4(1.0, 0.0, 0.0, 0.0);
    }
    // Flakes of metal make a paint bright where it faces the eye, and dark at its edges.
    float facing = max(dot(normal, normalize(u_eye - v_position)), 0.0);
    vec3 paint = v_paint.rgb * mix(0.72 + 0.16 * facing, 0.2 + 0.9 * facing * facing, v_paint.a);
    Surface s = surface(albedo * mix(vec3(1.0), paint, ink.a), normal, LABEL_OBJECT);
#if !WALKING
    s.base_colour = mix(s.base_colour, vec3(0.085, 0.075, 0.062), dirt * (0.25 + 0.75 * ink.a));
    finish.r += 0.2 * dirt * dirt;
#endif
    s.before = v_before;
    s.roughness = finish.r;
    s.reflectance = 0.06 + 0.06 * (1.0 - smoothstep(0.04, 0.08, finish.r)) + 0.12 * ink.a * v_paint.a * v_paint.g;
    s.reflectance *= 1.0 + 0.8 * glass;
    s.specular = smoothstep(0.0, 0.3, 0.8 - finish.r);
    float height = over_ground(v_position);
    enclose(s, mix(light_map(v_position).r, 1.0, clamp(height / 16.0, 0.0, 1.0)) * min(0.65 + 0.55 * max(v_uv.z, 0.0), 1.0) * (0.9 + 0.1 * normal.z));
    s.emissive = albedo / (brightest(albedo) + 1e-3) * dot(finish.gba, v_lamps);
#if !WALKING
    reflect_neighbours(s, finish.r < 0.25);
#endif
    shade(s);
    if (hidden) discard;  // last, since it leaves derivatives undefined
}
