// The light in a street: less of the sky, and in its place what sunlit walls and ground throw back.
#include "lib/shading.glsl"

const vec3 STREET_ALBEDO = vec3(0.4, 0.32, 0.23);

// `open` is the share of its sky that the buildings round it leave.
void enclose(inout Surface s, float open) {
    s.sky_share = open * open;
#if BOUNCE
    // A wall in shade faces one in the sun, and the ground has some of each round it.
    float level = abs(s.face_normal.z), facing = max(-dot(s.face_normal.xy, u_to_sun.xy), 0.0);
    float sun = (facing + 0.4 * level * length(u_to_sun.xy)) * (0.25 + 0.6 * u_to_sun.z) + 0.12 * u_to_sun.z;
    s.ambient_occlusion = open * sqrt(open) * 0.86;
    s.bounce = STREET_ALBEDO * (u_sun_light * sun + 0.25 * u_sky_light) * (1.0 - 0.86 * s.sky_share);
#else
    s.ambient_occlusion = open;
#endif
}
