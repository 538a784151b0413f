// Sun, sky, street lamps and haze for every surface of the city.
#include "camera.glsl"
#include "colour.glsl"
#include "daylight.glsl"
#include "shadow.glsl"

uniform sampler2D u_ground_map;  // open sky, lamp light, slow variation
uniform vec3 u_ground_map_place;  // scale, and the shift of x and y
uniform float u_haze;  // per metre
in vec3 v_world, v_shadow_far, v_shadow_near, v_ambient;
in float v_sun;

const vec3 LAMP_LIGHT = vec3(1.5, 0.95, 0.45);

vec3 ground_map() {
    return texture(u_ground_map, v_world.xy * u_ground_map_place.x + u_ground_map_place.yz).rgb;
}

float sun_share() {
    return sunlit(v_shadow_far, v_shadow_near);
}

vec3 irradiance(float sun, float open_sky) {
    vec3 light = u_sun_light * (v_sun * sun) + v_ambient * open_sky;
#if NIGHT
    float falloff = 1.0 / (1.0 + v_world.z * v_world.z * 0.03);
    light += LAMP_LIGHT * (u_lamps * ground_map().g * falloff);
#endif
    return light;
}

vec4 through_haze(vec3 light) {
    vec3 ray = v_world - u_eye;
    float inverse = inversesqrt(dot(ray, ray));
    float depth = u_haze / inverse;
    float clear = 1.0 / (1.0 + depth * (0.6 + depth * (1.0 + depth * depth)));
    return vec4(to_display(mix(horizon_colour(ray * inverse), light, clear)), 1.0);
}
