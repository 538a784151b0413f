// Parallax occlusion mapping through the cut table. Every step of a ray is looked up through the
// strip lists again, so that a reveal or a shadow carries on across a cut.
//
// Vectors are to the right, up and out of the wall. Heights are metres out of its plane.
#include "city/source_maps.glsl"
#include "city/wall_texture.glsl"

const float DEEPEST = -0.36, PROUDEST = 0.24;  // assets/facades/maps.py
const int HALVINGS = 5;
const float MOST_LEAN = 14.0;  // metres along the wall for one into it

struct Relief {
    vec2 scale;   // texels a metre, to the right and up
    float level;  // of the mipmaps
};

float source_height(Relief relief, vec2 source) {
    vec3 uv = vec3(source * u_source_texel, v_facade.z);
    return mix(DEEPEST, PROUDEST, textureLod(u_source_maps, uv, relief.level).r);
}

float wall_height(Relief relief, vec2 at) {
    at = clamp(at, vec2(0.5), wall_extent() - 0.5);
    return source_height(relief, at - wall_offset(at));
}

// The texels that a ray crosses for each metre out of the wall.
vec2 lean_of(Relief relief, vec3 ray) {
    return relief.scale * ray.xy / max(ray.z, 1.0 / MOST_LEAN);
}

// The height at which the ray through `at` on the plane meets the relief.
float march_relief(Relief relief, vec2 at, vec2 lean, float noise) {
    float texels = length(lean) * (PROUDEST - DEEPEST) * exp2(-relief.level);
    float stride = (PROUDEST - DEEPEST) / clamp(0.6 * texels, 1.0, float(RELIEF_STEPS));
    float above = PROUDEST, under = DEEPEST, height = PROUDEST - stride * (0.2 + 0.8 * noise);
    int left = HALVINGS;
    bool crossed = false;
    do {
        bool inside = height <= DEEPEST || wall_height(relief, at + lean * height) >= height;
        crossed = crossed || inside;
        above = inside ? above : height;
        under = inside ? height : under;
        height = crossed ? 0.5 * (above + under) : max(height - stride, DEEPEST);
        left -= int(crossed);
    } while (left >= 0);
    return height;
}

// Metres out for each metre to the right and up.
vec2 relief_slope(Relief relief, vec2 source) {
    vec2 apart = vec2(0.6 * exp2(relief.level), 0.0);
    vec2 rise = vec2(source_height(relief, source + apart.xy) - source_height(relief, source - apart.xy),
                     source_height(relief, source + apart.yx) - source_height(relief, source - apart.yx));
    return rise * relief.scale / (2.0 * apart.x);
}

// The share of the sun that gets past the relief, to a point at `height` over the texel `at`.
float relief_shadow(Relief relief, vec2 at, float height, vec3 to_sun, float noise) {
    vec2 lean = lean_of(relief, to_sun);
    float reach = PROUDEST - height, lit = 1.0;
    float steps = clamp(0.5 * length(lean) * reach * exp2(-relief.level), 2.0, 0.5 * float(RELIEF_STEPS));
    for (float taken = noise; taken < steps && lit > 0.0 && to_sun.z > 0.0; taken += 1.0) {
        float share = taken / steps, rise = reach * share * (0.3 + 0.7 * share);
        float clear = height + rise + 0.008 - wall_height(relief, at + lean * rise);
        lit = min(lit, clamp(1.0 + clear / (0.006 + 0.06 * rise), 0.0, 1.0));
    }
    return lit;
}
