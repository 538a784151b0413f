// Which rooms are lit, and by what.
#include "lib/hash.glsl"
#include "lib/sky.glsl"

const float LIT_ROOMS = 0.36, LIT_SHOPS = 0.85;
const vec3 MEAN_ROOM_LIGHT = vec3(0.97, 0.66, 0.36) * 0.68 * LIT_ROOMS;

// From 0 by day to 1, well before it is dark.
float lamps_on() {
    return min(1.6 * u_night, 1.0);
}

// Rooms come on one by one as night falls, each with a short fade.
vec3 room_lamp(vec3 random, float share) {
    float lit = clamp((share - random.x) * 50.0, 0.0, 1.0) * (0.35 + random.y * random.y);
    return lit * mix(vec3(1.0, 0.58, 0.23), vec3(0.85, 0.88, 0.8), random.z * random.z * random.z);
}

// A factor on a room's lamp: what is bright in a window's picture lets more of it through.
float through_window(vec4 picture) {
    return 0.18 + picture.g * (0.8 + 2.5 * picture.g);
}

// Rooms smaller than a pixel would twinkle, so they fade to their mean.
float room_blur(float pixel_metres) {
    return smoothstep(0.8, 2.6, pixel_metres);
}
