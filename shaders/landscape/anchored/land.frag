// The land. SOFT, ROCK and WATER say what a draw's triangles may hold, since a software renderer
// pays for both sides of a branch. Without DETAIL it is good enough for a reflection.
// BAKE gives its albedo in sRGB, laid out as a texture.
#include "lib/cloud_shadow.glsl"
#include "lib/haze.glsl"
#include "lib/labels.glsl"
#include "lib/output.glsl"
#include "lib/placement.glsl"
#include "lib/ramp.glsl"
#include "lib/shadow.glsl"
#include "landscape/anchored/detail.glsl"
#include "landscape/anchored/keyframes.glsl"
#include "landscape/anchored/projection.glsl"
#include "landscape/anchored/terrain_grid.glsl"
#include "landscape/anchored/water.glsl"

in vec3 v_position;
in vec4 v_haze;
in float v_cloud_light;
#if SOLID
in vec4 v_normal, v_cover, v_owners;
in vec3 v_lean;
#endif

uniform sampler2D u_form, u_cover, u_owners, u_heights;  // scenes/landscape/place/relief.py
uniform mat4 u_albedos, u_first_spreads, u_second_spreads, u_sheens;  // columns: grass, ground, snow, rock
uniform vec4 u_hummocks;  // their steepness
uniform vec3 u_forest_floor, u_veil, u_rock_gain;
uniform vec3 u_planted, u_canopy;  // the middle and the reach of the trees; woods' albedo beyond
uniform float u_rock_chroma, u_wooded;
uniform vec4 u_rock_light;  // what the photo's rock had, and how far that stands for the land's own

const float OPEN_GROUND = 0.85;
const bool BY_VERTEX = MIRRORED == 1 || SOFT + WATER == 0;  // bare rock has small triangles
const float PATCHY_METRES = 900.0;  // across the noise that varies the ground's colour

void main() {
    vec3 position = v_position - u_offset, dx = dFdx(v_position), dy = dFdy(v_position);
    float away = distance(v_position, u_eye);
    vec3 ray = (v_position - u_eye) / away;
    float pixel = (JITTERED == 1 ? 1.4 : 2.0) * away * u_view_spread.y / u_view_pixels.y;
#if BAKE
    pixel = max(sqrt(length(cross(dx, dy))), 1e-3);
#endif
    float footprint = sqrt(pixel * clamp(sqrt(max(dot(dx, dx), dot(dy, dy))), pixel, 30.0 * pixel));
    float patchy_level = dithered(log2(footprint * 512.0 / PATCHY_METRES));
    vec4 field = 6.5 * textureLod(u_ripples, position.xy / PATCHY_METRES, patchy_level) - 3.25;
    vec2 broad = field.ba;
#if SOFT && !MIRRORED
    vec4 fine = 5.0 * textureLod(u_ripples, position.yx * (13.0 / PATCHY_METRES), patchy_level + 3.7) - 2.5;
    field = vec4(0.5, 0.5, 1.0, 1.0) * field + vec4(1.0, 1.0, 0.8, 0.8) * fine.grab * ramp(2.5, 0.4, footprint);
#endif
    vec2 patchy = field.ba;

    vec3 receiver = v_position;
#if SOLID
    vec3 normal = normalize(v_normal.xyz * 2.0 - 1.0) * (gl_FrontFacing || BAKE == 1 ? 1.0 : -1.0), lean = v_lean;
    vec4 cover = v_cover, owners = v_owners;
    float openness = v_normal.w, over = DEEP_METRES;
#else
    float spacing;
    vec2 place = grid_place(position.xy, spacing), uv = grid_uv(place, u_grid.w);
    float level = log2(1.5 * footprint / spacing);
    vec4 form = textureLod(u_form, uv, level);
    vec3 normal = vec3(form.xy * 2.0 - 1.0, 0.0);
    normal.z = sqrt(max(1.0 - dot(normal, normal), 0.01));
    vec3 lean = normal;
    // Where the mesh cuts under the true surface, it would lie in that surface's shadow.
    receiver.z = max(receiver.z, textureLod(u_heights, uv, 0.0).r + u_offset.z);
    float openness = form.z, over = over_water(form.w);
#if MIRRORED
    if (over < -0.3 && away < 150.0) discard;  // near by, a coarse shore stands in the water
#endif
    vec4 cover = textureLod(u_cover, uv, 0.0);
    vec4 owners = textureLod(u_owners, grid_uv(place, 0.5 * u_grid.w + 0.5), 0.0);
#endif
    float noise = JITTERED == 1 ? interleaved_noise(gl_FragCoord.xy) : 0.0;
    float lit = sun_visibility(receiver, 1.5 * normal, noise), label = LABEL_WATER, ambient_share = 0.0;
    float cloud = BY_VERTEX ? v_cloud_light : cloud_light(position);
    lit *= cloud;
    vec3 radiance = vec3(0.0), albedo = u_bed;

#if SOFT || ROCK
    // Grass, ground, snow and rock. Woods stand on grass.
    vec4 shares = vec4(1.0 - cover.x - cover.y - cover.z, cover.zyx);
    float material = shares.y > max(shares.x, shares.z) ? 1.0 : shares.z > shares.x ? 2.0 : 0.0;
    vec3 soft = vec3(1.0), rock = vec3(1.0), tilt = vec3(0.0);
    vec4 painted = vec4(0.0);
    float texel_metres = 0.0;
#if SOFT && DETAIL
    soft = ground_detail(position.xy, normal, BAKE == 1 ? vec3(0.0, 0.0, -1.0) : ray, away, pixel, material);
    // A shadow's edge is as ragged as the leaves that cast it and the blades that it falls on.
    lit = clamp(lit + lit * (1.0 - lit) * (2.0 * (soft.g - 1.0) + 1.5 * fine.b * ramp(0.5, 0.1, footprint)), 0.0, 1.0);
    // Under far woods it fades, to meet the draws that have none.
    soft = mix(soft, vec3(1.0), smoothstep(0.5, 0.9, cover.w) * smoothstep(0.1, 0.19, pixel) * u_wooded);
#endif
#if ROCK
    vec4 hub = owner(owners, broad);
    float owned = u_keyframe_share * smoothstep(0.25, 0.75, dot(owners, vec4(1.0)));
    vec3 to_hub = (u_hub_eyes * hub).xyz - position;
    // Where its marks are stretched or sheared into smears, it is blurred.
    float blur = 3.2 * smoothstep(1.06, 1.45, distortion(lean, -ray, normalize(to_hub)));
    texel_metres = length(to_hub) * u_atlas_radians;
#if DETAIL
    // Real crags stand up from a slope, so from afar they face the viewer and are not foreshortened.
    vec3 facing = normalize(lean * vec3(1.0, 1.0, 0.6) - ray * min(0.008 * away, 8.0));
    rock = rock_detail(position, facing, away, pixel, texel_metres * exp2(blur), owned, tilt);
    // In shade too, a ledge has a lit top.
    float sunlit = lit * smoothstep(0.0, 0.3, dot(normal, u_to_sun));
    rock *= max(1.0 + (0.8 - 0.4 * sunlit) * dot(tilt, vec3(0.5 * u_to_sun.xy, 0.8)), 0.25);
#endif
    // Each facet reads the keyframe a little aside, which gives enlarged marks crisp edges.
    painted = keyframe(hub, position + tilt * (1.6 * texel_metres), dx, dy, blur);
    texel_metres *= exp2(blur);
    painted = vec4(painted.rgb / (painted.a + 1e-4), owned * smoothstep(0.3, 0.9, painted.a));
#endif
#if SOFT
    // Where two meet, the taller parts of one show through the other.
    shares *= vec4(soft.g, 1.0, 1.0, rock.g * exp2(0.5 * patchy.y - 4.0 * tilt.z));
    shares *= shares;
    shares *= shares;
    shares /= dot(shares, vec4(1.0)) + 1e-12;
#else
    shares = vec4(0.0, 0.0, 0.0, 1.0);
#endif
    // Plants grow in patches with ragged edges: lush in hollows and by water, and dry on rises.
    vec2 growth = patchy + 0.8 * (soft.g - 1.0) + vec2(5.0 * (openness - OPEN_GROUND) - 1.2 * ramp(1.6, 0.2, over));
    growth = mix(patchy, 0.35 * growth + growth * inversesqrt(0.12 + growth * growth) * 0.7, shares.x);
    vec3 change = (u_first_spreads * shares * growth.x + u_second_spreads * shares * growth.y).rgb;
    change += (u_sheens * shares).rgb * (2.2 * ramp(0.22, 0.0, -dot(ray, normal)) - 0.9);
    vec3 woods = mix(u_forest_floor, u_canopy, smoothstep(0.55, 0.85, distance(position.xy, u_planted.xy) / u_planted.z));
    vec3 ground = (u_albedos * vec4(shares.xyz, 0.0)).rgb + shares.x * cover.w * (woods - u_albedos[0].rgb);
    change *= inversesqrt(1.0 + 2.0 * dot(change, change));
    albedo = (ground * soft + u_albedos[3].rgb * shares.w * rock) * (1.0 + change);
    albedo *= max(1.0 + cover.w * (0.2 * patchy.y + 0.3 * field.r - 0.15), 0.3);  // undergrowth
#if SOFT && DETAIL && !MIRRORED
    // Drifts of heath and sedge, darker than the turf, give open land its pattern from the air.
    float heath = 0.7 * broad.y + 0.7 * fine.b + 0.3 * fine.r + 1.8 * (1.0 - soft.g);
    heath = (smoothstep(0.35, 0.95, heath) - 0.22) * smoothstep(15.0, 150.0, away);
    albedo *= 1.0 + shares.x * (1.0 - cover.w) * heath * vec3(-0.46, -0.36, -0.34);
#endif
#if ROCK
    painted.a *= shares.z + shares.w;
    // Snow outshines the haze, so it has no cast to take out.
    float snowy = smoothstep(0.55, 0.85, painted.r);
    vec3 gain = mix(u_rock_gain, u_rock_gain.ggg, snowy);
    // It also buries the rock's joints.
    snowy *= 0.7 * smoothstep(0.6, 0.9, painted.b);
    rock = mix(rock, vec3(1.0), snowy);
    tilt *= 1.0 - snowy;
    vec3 photo = max(inverse_tone_map(min(painted.rgb, 0.97)) - u_veil, 0.002) * gain;
    // Under much haze, what colour is left to a mark is mostly the camera's noise.
    photo = mix(u_albedos[3].rgb * (photo.g / u_albedos[3].g), photo, u_rock_chroma * (0.55 + 0.45 * ramp(6.0, 1.5, texel_metres / pixel)));
    albedo = mix(albedo, photo * rock, painted.a);
#endif
    label = shares.w > 0.5 ? LABEL_ROCK : cover.w > 0.5 ? LABEL_TREES : material < 0.5 ? LABEL_GRASS : LABEL_GROUND + material - 1.0;
#if WATER
    // A wet margin, and mud where the grass gives out.
    over += (0.05 * (soft.g - 1.0) + 0.06 * patchy.x) * smoothstep(-0.6, 0.0, over);
    albedo = mix(u_bed * mix(vec3(1.0), soft, smoothstep(-1.0, 0.0, over)), albedo, smoothstep(-0.02, 0.22, over));
#endif
    float plain = max(dot(normal, u_to_sun), 0.0) * u_sun_light.g * lit + ambient_light(normal).g;
    normal = normalize(normal + tilt * shares.w + vec3(field.rg * dot(u_hummocks, shares), 0.0));
    float towards = dot(normal, u_to_sun);
    // Blades catch a low sun that level ground would not.
    vec3 sun = u_sun_light * lit * max(mix(towards, 0.2 + 0.75 * towards, shares.x), 0.0);
    vec3 ambient = ambient_light(normal) * (openness / OPEN_GROUND);
    // Shade takes the colour of the sunlit land round it.
    ambient += u_sun_light * (0.3 * (1.0 - lit) * u_to_sun.z) * mix(ground, u_albedos[3].rgb, 0.5) * (1.0 - shares.w);
    // A keyframe has the photo's light in it, so under the photo's sun the land's own counts less.
    float facet = (sun.g + ambient_light(normal).g) / (plain + 1e-6);
    float enlarged = ROCK == 1 ? smoothstep(1.5, 4.0, texel_metres / (away * USUAL_PIXEL)) : 0.0;
    vec3 photo_light = u_rock_light.rgb * facet * (0.4 + 0.6 * cloud);
    radiance = albedo * mix(sun + ambient, photo_light, u_rock_light.a * painted.a * (1.0 - 0.7 * enlarged) * (SOLID == 1 ? 0.7 : 1.0));
    ambient_share = 0.5 * ambient.g / (sun.g + ambient.g + 1e-6);
#endif

#if WATER
    float wet = SOFT + ROCK == 0 ? 1.0 : ramp(0.0, -0.025 - 0.04 * footprint, over);
    vec3 sun_on_water = u_sun_light * (lit * u_to_sun.z);
    float depth = max(-over, 0.0) * (1.0 + 0.25 * broad.x);
    vec3 water = water_radiance(position.xy, ray, pixel, depth, albedo, sun_on_water, u_sky_light, broad.y);
    radiance = mix(radiance, water, wet);
    ambient_share *= 1.0 - wet;
    label = wet > 0.5 ? LABEL_WATER : label;
    normal = wet > 0.5 ? vec3(0.0, 0.0, 1.0) : normal;
#endif
    vec4 air = BY_VERTEX ? v_haze : haze(v_position);
    // Alpha changes with distance, which shows the anti-aliasing pass where the outlines are.
    float mirrors = label == LABEL_WATER ? ramp(0.7, 0.3, u_choppiness) : 0.0;
    radiance = with_photo(radiance * air.a + air.rgb, v_position - u_eye, label == LABEL_WATER ? normal : lean, mirrors);
    write_radiance(radiance, ambient_share * air.a, 0.15 + 1.2 * abs(fract(0.2 * log2(away)) - 0.5));
    write_geometry(v_position, v_position, normal, label);
#if BAKE
    o_colour = vec4(pow(clamp(albedo, 0.0, 1.0), vec3(1.0 / 2.2)), 1.0);
#endif
}
