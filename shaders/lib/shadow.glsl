// Reads an engine.ShadowMap, or with ENDLESS an engine.RollingShadowMap.
// SHADOW_TAPS is 1, or the side of a square of filtered taps.
uniform sampler2DShadow u_shadow_map;
uniform vec4 u_far_to_near;    // scale and shift between the two maps' clip spaces
uniform vec3 u_shadow_layout;  // the far map's width; the near map's width and height
uniform vec2 u_shadow_texel;
uniform vec2 u_shadow_lift;    // metres a texel: far map, near map
uniform mat4 u_shadow_matrix;

vec3 shadow_point(vec3 world) {
    vec3 clip = (u_shadow_matrix * vec4(world, 1.0)).xyz;
    return vec3(clip.xy, clip.z * 0.5 + 0.5);
}

#ifdef ENDLESS
uniform mat4 u_near_shadow_matrix;
uniform vec4 u_shadow_roll;  // where the far map's middle is stored; the eye in its clip space
#else
#define u_near_shadow_matrix u_shadow_matrix
#endif

vec3 near_shadow_point(vec3 world) {
    vec3 clip = (u_near_shadow_matrix * vec4(world, 1.0)).xyz;
    return vec3(clip.xy, clip.z * 0.5 + 0.5);
}

float shadow_taps(vec2 uv, float depth) {
    float lit = 0.0;
    for (int y = 0; y < SHADOW_TAPS; ++y)
        for (int x = 0; x < SHADOW_TAPS; ++x) {
            vec2 offset = vec2(x, y) - 0.5 * float(SHADOW_TAPS - 1);
            lit += texture(u_shadow_map, vec3(uv + offset * u_shadow_texel, depth));
        }
    return lit / float(SHADOW_TAPS * SHADOW_TAPS);
}

// `far` and `near` come from shadow_point() and near_shadow_point().
float sunlit(vec3 far, vec3 near) {
    near.xy = near.xy * u_far_to_near.xy + u_far_to_near.zw;
    float edge = max(abs(near.x), abs(near.y));
#ifdef ENDLESS
    float rim = 0.5 * float(SHADOW_TAPS) * u_shadow_texel.y;  // taps do not wrap round
    vec2 stored = clamp(fract(far.xy * 0.5 + u_shadow_roll.xy), rim, 1.0 - rim);
    float outside = smoothstep(0.7, 0.86, distance(far.xy, u_shadow_roll.zw));
#else
    vec2 stored = far.xy * 0.5 + 0.5;
    float outside = step(0.998, max(abs(far.x), abs(far.y)));
#endif
    vec3 in_far = vec3(stored * vec2(u_shadow_layout.x, 1.0), far.z);
    vec3 in_near = vec3((near.xy * 0.5 + 0.5) * u_shadow_layout.yz, near.z);
    in_near.x += u_shadow_layout.x;
#if SHADOW_TAPS == 1
    vec3 point = edge < 0.99 ? in_near : in_far;
    float lit = shadow_taps(point.xy, point.z);
#else
    float lit = mix(
        shadow_taps(in_near.xy, in_near.z),
        shadow_taps(in_far.xy, in_far.z),
        smoothstep(0.8, 0.98, edge));
#endif
    return mix(lit, 1.0, outside);
}
