// The vertex half of lighting.glsl: everything that is constant or linear across a face.
#include "camera.glsl"
#include "daylight.glsl"

uniform mat4 u_shadow_matrix;
uniform vec2 u_shadow_lift;  // metres a texel: far map, near map
out vec3 v_world, v_shadow_far, v_shadow_near, v_ambient;
out float v_sun;

vec3 shadow_point(vec3 world) {
    vec3 clip = (u_shadow_matrix * vec4(world, 1.0)).xyz;
    return vec3(clip.xy, clip.z * 0.5 + 0.5);
}

// `lifted` is where the shadow is looked up.
void light_vertex(vec3 world, vec3 normal, vec3 lifted) {
    vec3 lift = normal * (0.4 + 0.35 * float(SHADOW_TAPS));
    v_world = world;
    v_shadow_far = shadow_point(lifted + lift * u_shadow_lift.x);
    v_shadow_near = shadow_point(lifted + lift * u_shadow_lift.y);
    v_sun = max(dot(normal, u_to_sun), 0.0);
    // The sky is brighter towards the sun, which keeps two walls in shade apart.
    v_ambient = mix(u_bounce_light, u_sky_light, 0.5 + 0.5 * normal.z);
    v_ambient *= 1.0 + 0.18 * dot(normal.xy, u_to_sun.xy);
    gl_Position = u_view_projection * vec4(world, 1.0);
}
