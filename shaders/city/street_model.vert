// A car, a lamp, a signal or the like; or, with WALKING, a person: assets/street.
#include "city/gait.glsl"
#include "city/street_instance.glsl"
#include "lib/brdf.glsl"
#include "lib/colour.glsl"
#include "lib/light_map.glsl"
#include "lib/vertex.glsl"

in vec3 in_position, in_normal;
in vec2 in_uv, in_axle;
in vec4 in_paint;  // alpha is how metallic it is
#if !DEPTH_ONLY
out vec3 v_normal, v_before, v_rest;
out vec3 v_uv;  // and the height over its foot
flat out vec4 v_paint;
flat out vec3 v_lamps;
flat out vec2 v_dither;
#if WALKING
flat out mat3 v_dress;
#endif
#if !SPECULAR
out vec3 v_light, v_mirrored;
flat out vec3 v_air;
#endif
#endif

void main() {
#if WALKING
    vec3 normal = in_normal, unused = normal;
    float step_back = distance(in_before.xy, in_place.xy), stature = 0.95 + 0.09 * fract(97.0 * in_lamps.x);
    vec3 own = stature * walked(in_position, normal, in_axle.x, -in_axle.y, in_pose.y);
    vec3 was = stature * walked(in_position, unused, in_axle.x, -in_axle.y, in_pose.y - step_back);
#else
    float turn = in_axle.y > 0.0 ? in_pose.y / in_axle.y : 0.0;
    mat2 roll = mat2(cos(turn), -sin(turn), sin(turn), cos(turn));
    vec3 own = in_position, normal = in_normal;
    own.xz = in_axle + roll * (own.xz - in_axle);
    own *= in_axle.y < 0.0 && in_lamps.x == 0.0 ? 0.0 : 1.0;
    normal.xz = roll * normal.xz;
    vec3 was = own;
#endif
    mat3 frame = orientation(in_place.w);
    emit_vertex(in_place.xyz + u_offset + frame * own);
#if !DEPTH_ONLY
    v_normal = frame * normal;
    v_before = HDR == 1 ? in_before.xyz + u_offset + orientation(in_before.w) * was : vec3(0.0);
    v_uv = vec3(in_uv, own.z);
    v_rest = in_position;
    // The two lowest bits of each channel of its paint choose a car's number plate.
    float serial = dot(vec3(ivec3(in_paint.rgb * 255.0 + 0.5) & 3), vec3(1.0, 4.0, 16.0));
    v_uv.x += in_axle.y == 0.0 ? in_axle.x * floor(serial * 24.0 / 64.0) : 0.0;
    v_paint = vec4(to_linear(in_paint.rgb), in_paint.a);
    v_lamps = in_lamps;
    v_dither = in_pose.zw;
#if WALKING
    v_dress = dress(in_lamps);
    v_lamps = vec3(0.0);
#endif
#if !SPECULAR
    vec3 view = normalize(u_eye - v_position), ray = reflect(-view, v_normal);
    float sun = max(dot(v_normal, u_to_sun), 0.0) * sun_visibility(v_position + 0.3 * u_to_sun, v_normal, 0.0);
    v_light = (0.75 * ambient_light(v_normal) + u_sun_light * sun + lamp_light(v_position)) * v_haze.a;
    v_light *= 0.8 * min(0.6 + 0.7 * max(own.z, 0.0), 1.0);
    v_mirrored = mix(u_ground, 0.7 * sky_colour(ray), smoothstep(0.0, 0.5, ray.z)) * fresnel(vec3(0.06), abs(dot(v_normal, view)));
    v_air = v_haze.rgb;
#endif
#endif
}
