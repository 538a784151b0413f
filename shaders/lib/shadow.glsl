// Reads the CASCADES of engine/render/cascaded_shadows.py, each with SHADOW_TAPS squared lookups.
#if CASCADES
layout(std140) uniform ShadowBlock {
    mat4 u_to_light;           // to metres across the sun's rays, and depth
    vec4 u_cascade_bounds[4];  // scale and shift from those metres to -1..1
    vec4 u_cascade_places[4];  // corner and size in the atlas
    vec4 u_cascade_texel_metres;
    vec4 u_shadow_roll;  // where the last cascade's middle is stored; the eye within it
    vec2 u_shadow_texel;
};
uniform sampler2DShadow u_shadow_map;

const int LAST_CASCADE = CASCADES - 1;
const float NORMAL_BIAS = 0.4 + 0.35 * float(SHADOW_TAPS);  // texels

// For each cascade, x and y from -1 to 1 within it, and depth.
vec3[CASCADES] in_cascades(vec3 position, vec3 normal) {
    vec3 point = (u_to_light * vec4(position, 1.0)).xyz, bias = mat3(u_to_light) * normal * NORMAL_BIAS;
    vec3 points[CASCADES];
    for (int cascade = 0; cascade < CASCADES; ++cascade) {
        vec3 own = point + bias * u_cascade_texel_metres[cascade];
        points[cascade] = vec3(own.xy * u_cascade_bounds[cascade].xy + u_cascade_bounds[cascade].zw, own.z);
    }
    return points;
}

vec2 in_atlas(int cascade, vec2 uv) {
    return u_cascade_places[cascade].xy + uv * u_cascade_places[cascade].zw;
}

// Where `noise` runs from 0 to 1 between samples, one cascade fades into the next.
float sun_visibility(vec3 points[CASCADES], float noise) {
    vec3 at = points[LAST_CASCADE];
#if ROLLING_SHADOWS
    float rim = 0.5 * float(SHADOW_TAPS) * u_shadow_texel.y;  // taps do not wrap round
    float outside = smoothstep(0.7, 0.86, distance(at.xy, u_shadow_roll.zw));
    at.xy = in_atlas(LAST_CASCADE, clamp(fract(at.xy * 0.5 + u_shadow_roll.xy), rim, 1.0 - rim));
#else
    float outside = step(0.998, max(abs(at.x), abs(at.y)));
    at.xy = in_atlas(LAST_CASCADE, at.xy * 0.5 + 0.5);
#endif
    for (int cascade = LAST_CASCADE - 1; cascade >= 0; --cascade) {
        vec3 finer = points[cascade];
        bool inside = max(abs(finer.x), abs(finer.y)) < 0.99 - 0.15 * noise;
        at = inside ? vec3(in_atlas(cascade, finer.xy * 0.5 + 0.5), finer.z) : at;
        outside = inside ? 0.0 : outside;
    }
    float lit = 0.0;
    for (int y = 0; y < SHADOW_TAPS; ++y)
        for (int x = 0; x < SHADOW_TAPS; ++x) {
            vec2 offset = (vec2(x, y) - 0.5 * float(SHADOW_TAPS - 1)) * u_shadow_texel;
            lit += textureLod(u_shadow_map, vec3(at.xy + offset, min(at.z, 1.0)), 0.0);
        }
    return mix(lit / float(SHADOW_TAPS * SHADOW_TAPS), 1.0, outside);
}
#endif

const float LAST_CASCADE_ONLY = 10.0;  // as the noise

// The share of the sun that reaches `position`.
float sun_visibility(vec3 position, vec3 normal, float noise) {
#if CASCADES
    return sun_visibility(in_cascades(position, normal), noise);
#else
    return 1.0;
#endif
}
