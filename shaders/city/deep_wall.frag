// A facade with its maps: RELIEF_STEPS of parallax, ROOMS behind its glass, and NEIGHBOURS in it.
// With FITTINGS, railings and awnings give way to their geometry near the camera.
#include "city/fitting.glsl"
#include "city/interior.glsl"
#include "city/neighbours.glsl"
#include "city/relief.glsl"
#include "city/street_light.glsl"
#include "city/wall_varyings.glsl"
#include "lib/labels.glsl"
#include "lib/noise.glsl"

// Splashes at the foot, and streaks that no two walls share.
float grime(vec2 metres, float height) {
    vec3 broad = value_noise(metres * vec2(0.45, 0.16) + float(v_number & 255) * 7.0);
    vec3 streaks = value_noise(metres * vec2(3.1, 0.35));
    float foot = exp(-max(height, 0.0) / (0.22 + 0.5 * streaks.x * broad.y));
    return 0.5 * foot + 0.26 * broad.x * (0.4 + streaks.y) - 0.1;
}

void main() {
    vec3 outward = vec3(v_glass.xy, 0.0), to_eye = normalize(u_eye - v_position);
    mat3 frame = mat3(-outward.y, outward.x, 0.0, 0.0, 0.0, 1.0, outward);
    vec3 view = to_eye * frame, to_sun = u_to_sun * frame;
    vec2 facts = source_facts(v_facade.z), texels = v_uv * wall_extent();
    vec2 sides = vec2(length(dFdx(texels)), length(dFdy(texels))) * FOOTPRINT_PIXELS;
    float level = log2(max(max(min(sides.x, sides.y), 0.25 * max(sides.x, sides.y)), 1.0));
    float noise = JITTERED == 1 ? interleaved_noise(gl_FragCoord.xy) : 0.5;
    float pixel_metres = length(fwidth(v_position));
    Relief relief = Relief(facts.x * wall_extent() / v_sizes.zw * vec2(1.0, -1.0), level);

    vec2 at = texels, slope = vec2(0.0), uphill = vec2(0.0);
    float height = 0.0, sunlit = 1.0;
#if RELIEF_STEPS
    vec2 lean = lean_of(relief, view);
    height = march_relief(relief, texels, lean, noise);
    at = clamp(texels + lean * height, vec2(0.5), wall_extent() - 0.5);
    slope = relief_slope(relief, at - wall_offset(at));
    // A reveal is of the stone round it, not of one texel drawn out.
    float steepness = length(slope);
    uphill = sign(relief.scale) * slope / (steepness + 1e-3) * smoothstep(1.5, 4.0, steepness);
    sunlit = relief_shadow(relief, at - uphill * 1.3 * exp2(level), height, to_sun, noise);
    at = clamp(at + uphill * (1.8 - 9.0 * min(height, 0.0)), vec2(0.5), wall_extent() - 0.5);
#endif
    bool built = FITTINGS == 1 && fitting_share(v_position, FITTING_METRES) > noise;
    Decoded texel = wall_texture(at, texels, built ? facts.y : v_facade.z);
    vec4 maps = filtered(u_source_maps, texel.source * u_source_texel, v_facade.z, footprint(texels, u_source_texel));
    float glass = min(texel.colour.a * 1.45, 1.0), seen_through = float(ROOMS) * min(maps.b, texel.colour.a * 1.2);
    float pane = v_glass.z * glass;
    Room room = room_at(texel.source, texel.offset, v_facade.z, facts.x, v_number);

    vec3 albedo = to_linear(texel.colour.rgb) * v_tint.rgb;
    vec2 metres = at / relief.scale;
#if WEAR
    albedo *= 1.0 - grime(metres, over_ground(v_position)) * (1.0 - glass) * vec3(0.94, 1.0, 1.06);
#endif
    // From close by the picture is enlarged, and grain of the wall's own stands in for its detail.
    float close = (1.0 - smoothstep(0.006, 0.022, pixel_metres)) * (1.0 - glass) * maps.g;
    vec3 grain = close * (value_noise(metres * 130.0) + value_noise(metres * 47.0) - 1.0);
    albedo *= 1.0 + 0.16 * grain.z;
    slope += 0.16 * grain.xy;
    // No pane is flat, and no two lie in one plane.
    vec2 warp = 0.014 * (room.random.xy - 0.5) + 0.009 * (value_noise(metres * 1.1).xy - 0.5);
    vec3 normal = frame * normalize(vec3(mix(-slope, warp, smoothstep(0.1, 0.6, glass)), 1.0));
    Surface s = surface(albedo * (1.0 - seen_through) * (1.0 - 0.25 * pane), normal, LABEL_BUILDING);
    s.face_normal = outward;
    s.position = s.before = v_position + to_eye * height / max(view.z, 1.0 / MOST_LEAN);
    // The shadow map has only the wall's plane, so it is asked where the sun's ray crosses that.
    s.shadow_position = s.position + u_to_sun * max(-height, 0.0) / max(to_sun.z, 0.1);
    s.sunlit = sunlit * smoothstep(0.0, 0.03, to_sun.z);
    enclose(s, wall_openness());
    s.roughness = mix(maps.g, 0.0, smoothstep(0.1, 0.6, pane));
    s.reflectance = mix(0.04, room.kind == OFFICE ? 1.6 * GLASS_REFLECTANCE : room.kind == SHOP ? 0.12 : GLASS_REFLECTANCE, pane);
    s.specular = 1.0 - smoothstep(0.4, 1.0, s.roughness);  // a photo of a rough face has its sheen

    vec3 lamp = room.lamp * lamps_on(), inside = vec3(0.0);
#if ROOMS
    vec3 daylight = ambient_light(outward) * s.ambient_occlusion + 0.25 * u_sun_light * max(to_sun.z, 0.0);
    inside = room_radiance(room, view * vec3(-1.0, -1.0, 1.0), daylight, pixel_metres * max(view.z, 0.2));
    inside = mix(inside, 0.06 * daylight + MEAN_ROOM_LIGHT * lamps_on(), room_blur(pixel_metres));
#endif
    lamp = mix(lamp, MEAN_ROOM_LIGHT * lamps_on(), room_blur(pixel_metres));
    vec3 veil = lamp * (0.14 + 2.2 * albedo) * max(glass - seen_through, 0.0);
    s.emissive = (inside * seen_through + veil) * (1.0 - fresnel(vec3(s.reflectance), max(view.z, 0.0)));
    reflect_neighbours(s, s.roughness < 0.32);
    show_cuts(s, texel);
    shade(s);
}
