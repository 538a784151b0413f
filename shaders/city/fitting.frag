// A fitting of one KIND, in the colours that its wall's facade has there; and its shadow.
#include "city/fitting.glsl"
#include "city/source_maps.glsl"
#include "lib/box_filter.glsl"
#include "synthesis/cut_decode.glsl"
#if !DEPTH_ONLY
#include "city/street_light.glsl"
#include "lib/labels.glsl"
#include "lib/noise.glsl"

in vec3 v_normal;
flat in vec4 v_tint;
flat in float v_range;
#endif
in vec2 v_at;
in vec4 v_metres;

const float BAR_METRES = 0.115;  // apart

// Upright bars between rails, under a frieze of rings.
float ironwork() {
    vec2 at = v_metres.xy, blur = max(fwidth(at) * (JITTERED == 1 ? 0.6 : 1.0), 1e-3);
    float top = v_metres.z - HEADROOM, frieze = top - 0.045 - BAR_METRES;
    float rails = band(at.y, top - 0.045, top, blur.y) + band(at.y, frieze - 0.02, frieze, blur.y) + band(at.y, 0.05, 0.08, blur.y);
    float bars = stripes(at.x, BAR_METRES, 0.17, blur.x) * band(at.y, -1.0, frieze, blur.y);
    vec2 in_ring = vec2(mod(at.x, BAR_METRES), at.y - frieze) - 0.5 * BAR_METRES;
    float rings = band(length(in_ring), 0.38 * BAR_METRES, 0.52 * BAR_METRES, min(length(blur), 0.04));
    return max(rails, max(bars, rings));
}

void main() {
    float cover = 1.0, iron = 0.0;
#if KIND >= RAILING
    vec2 source = v_at - strip_offset(v_lists, v_facade.w, v_at);
    cover = filtered(u_source_maps, source * u_source_texel, v_facade.z, footprint(v_at, u_source_texel)).a;
    cover = smoothstep(0.25, 0.75, cover);
#endif
#if KIND == RAILING
    cover *= 1.0 - v_metres.w;
    iron = ironwork() * (1.0 - cover);
#endif
#if DEPTH_ONLY
    if (cover + iron < (KIND == RAILING ? 0.15 + 0.7 * interleaved_noise(gl_FragCoord.xy) : 0.5)) discard;
#else
    vec3 normal = normalize(gl_FrontFacing ? v_normal : -v_normal);
    // The facade has nothing of a level face but one row, which is blurred so as not to streak.
    bool level = KIND <= CORNICE && abs(normal.z) > 0.95;
    vec3 albedo = to_linear(decode_facade(v_at, level ? gl_FragCoord.xy * vec2(14.0, 2.0) : v_at, v_facade.z).colour.rgb);
    albedo *= v_tint.rgb * (level ? 0.62 + 0.2 * value_noise(4.0 * (v_position - u_offset).xy).x : 1.0);
    float noise = JITTERED == 1 ? coverage_noise(gl_FragCoord.xy) : 0.5;
    Surface s = surface(mix(albedo, vec3(0.015), iron / (iron + cover + 1e-4)), normal, LABEL_BUILDING);
    s.specular = 0.0;
    enclose(s, mix(0.72, 1.0, clamp(over_ground(v_position) * v_tint.a, 0.0, 1.0)));
    s.bounce *= 1.0 + 0.45 * min(normal.z, 0.0);  // its own wall hides half of the street from a soffit
    s.ambient_occlusion *= 1.0 + 0.45 * min(normal.z, 0.0);
#if KIND == AWNING
    // Cloth lets some of the day through.
    float through = max(-dot(normal, u_to_sun), 0.0) * sun_visibility(v_position, -normal, noise);
    s.emissive = 0.2 * albedo * u_sun_light * through;
#endif
    shade(s);
    if ((cover + iron) * fitting_share(v_position, v_range) <= noise) discard;
#endif
}
