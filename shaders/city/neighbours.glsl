// What glass, paint and water reflect of the buildings round them, on the screen or off it.
//
// The ray is marched over a map of heights. Where it goes under, the map names a wall, which is then
// met exactly and decoded from its own cuts: scenes/city/render/neighbours.py.
#include "city/room_lamps.glsl"
#include "lib/shading.glsl"
#include "synthesis/cut_lookup.glsl"

#if NEIGHBOURS
uniform sampler2D u_neighbour_map;  // the height, and the nearest panel
uniform sampler2D u_panels, u_facade_records;

const float FIRST_STRIDE = 1.6, STRIDE_GROWTH = 1.085;  // metres

vec2 neighbour_at(vec3 position) {
    return textureLod(u_neighbour_map, light_map_uv(position), 0.0).rg;
}

vec3 lit_matte(vec3 albedo, vec3 position, vec3 normal) {
    float sun = max(dot(normal, u_to_sun), 0.0) * sun_visibility(position + 0.4 * normal, normal, 0.0);
    return albedo * (0.8 * ambient_light(normal) + u_sun_light * sun + lamp_light(position));
}

// The radiance along a ray, and 0 in alpha where it meets nothing. `spread` is the width of its
// cone in metres: at the start, and for each metre on.
vec4 neighbour_radiance(vec3 start, vec3 ray, vec2 spread, bool wanted) {
    float to_ground = ray.z < -1e-3 ? max(over_ground(start) + 0.2, 0.0) / -ray.z : 1e9;
    to_ground = over_ground(start) < -0.5 ? 1e9 : to_ground;
    float stride = FIRST_STRIDE, along = 1.5 + stride * interleaved_noise(gl_FragCoord.yx);
    float panel = -1.0, met = 0.0;
    vec2 normal = vec2(0.0), uv = vec2(0.0);
    for (int left = wanted ? NEIGHBOURS : 0; left > 0; --left) {
        vec3 point = start + ray * min(along, to_ground);
        vec2 there = neighbour_at(point);
        if (there.x > point.z) {
            // The nearest wall of a point deep in a building may be any, so look back as well.
            for (float back = 0.0; back < 1.1 && panel < 0.0; back += 0.5) {
                float number = neighbour_at(point - ray * stride * back).y;
                vec4 ends = table_fetch(u_panels, 3 * int(number)) + u_offset.xyxy;
                vec4 place = table_fetch(u_panels, 3 * int(number) + 1);  // floor, top, and u at its ends
                vec2 span = ends.zw - ends.xy;
                normal = normalize(vec2(span.y, -span.x));
                float facing = dot(ray.xy, normal);
                met = dot(ends.xy - start.xy, normal) / min(facing, -1e-4);
                vec3 hit = start + ray * met;
                float share = dot(hit.xy - ends.xy, span) / dot(span, span);
                uv = vec2(mix(place.z, place.w, clamp(share, 0.0, 1.0)), (place.y - hit.z) / (place.y - place.x));
                bool on_it = abs(share - 0.5) < 0.5 + 1.5 / length(span) && uv.y > 0.0;
                panel = facing < -1e-4 && met > 0.5 && met < to_ground && on_it ? number : -1.0;
            }
        }
        left = panel >= 0.0 || along > to_ground ? 0 : left;
        along += stride;
        stride *= STRIDE_GROWTH;
    }

    bool wall = panel >= 0.0;
    vec4 look = table_fetch(u_panels, 3 * int(max(panel, 0.0)) + 2);  // the tint, and the facade
    vec4 lists = table_fetch(u_facade_records, 3 * int(look.w));
    vec4 facade = table_fetch(u_facade_records, 3 * int(look.w) + 1);
    vec2 at = clamp(uv, 0.0, 0.999) * facade.xy, offset = strip_offset(lists, facade.w, at);
    float blur = spread.x + spread.y * max(met, 0.0);
    vec4 texel = textureLod(u_sources, vec3((at - offset) * u_source_texel, facade.z), log2(60.0 * blur * u_source_zoom));
    vec3 albedo = wall ? to_linear(texel.rgb) * look.rgb : vec3(0.13, 0.128, 0.125);
    vec3 hit = start + ray * (wall ? met : min(to_ground, 500.0));
    vec3 radiance = lit_matte(albedo, hit, wall ? vec3(normal, 0.0) : vec3(0.0, 0.0, 1.0));
#if NIGHT
    vec3 lamp = room_lamp(hash3(ivec3(look.w, at / 140.0)), (LIT_ROOMS + step(over_ground(hit), 3.6)) * lamps_on());
    radiance += mix(lamp, MEAN_ROOM_LIGHT * lamps_on(), room_blur(blur)) * (wall ? 0.6 * texel.a : 0.0);
#endif
    return vec4(radiance, wall || along > to_ground);
}
#endif

// Lets a smooth surface reflect them.
void reflect_neighbours(inout Surface s, bool wanted) {
#if NEIGHBOURS
    vec3 to_here = s.position - u_eye;
    float away = length(to_here), pixel = 2.0 * u_view_spread.y / u_view_pixels.y;
    vec2 spread = vec2(pixel * away, pixel + 0.5 * s.roughness * s.roughness + min(length(fwidth(s.normal)), 0.1));
    s.surroundings = neighbour_radiance(v_position, reflect(to_here / away, s.normal), spread, wanted);
    s.sky_share = wanted ? 1.0 : s.sky_share;
#endif
}
