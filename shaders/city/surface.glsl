// The vertex half of lighting.glsl: everything that is constant or linear across a face.
#include "lib/camera.glsl"
#include "lib/daylight.glsl"
#include "lib/haze.glsl"
#include "lib/shadow.glsl"

out vec3 v_world, v_shadow_far, v_shadow_near;
out vec4 v_haze;
flat out vec4 v_light;

void light_vertex(vec3 world, vec3 normal) {
    vec3 lift = normal * (0.4 + 0.35 * float(SHADOW_TAPS));
    v_world = world;
    v_haze = haze(world);
    v_shadow_far = shadow_point(world + lift * u_shadow_lift.x);
    v_shadow_near = near_shadow_point(world + lift * u_shadow_lift.y);
    v_light = vec4(ambient_light(normal), max(dot(normal, u_to_sun), 0.0));
    gl_Position = u_view_projection * vec4(world, 1.0);
}
