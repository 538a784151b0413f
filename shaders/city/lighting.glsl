// Sun, sky, street lamps and haze for every surface of the city.
#include "lib/colour.glsl"
#include "city/ground_map.glsl"
#include "lib/haze.glsl"
#include "lib/shadow.glsl"

in vec3 v_world, v_shadow_far, v_shadow_near;
in vec4 v_haze;  // for faces that are small beside the haze's depth
flat in vec4 v_light;  // from the sky, and the cosine towards the sun

float sun_share() {
    return sunlit(v_shadow_far, v_shadow_near);
}

vec3 irradiance(float sun, float open_sky) {
    return u_sun_light * (v_light.a * sun) + v_light.rgb * open_sky + lamp_light(v_world);
}

vec4 through_haze(vec3 light, vec4 air) {
    return vec4(to_display(light * air.a + air.rgb), 1.0);
}
