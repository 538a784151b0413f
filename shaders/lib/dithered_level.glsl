// In software, one mip level chosen at random costs half of what a blend of two does.
#include "lib/camera.glsl"

float dithered(float level) {
    return FILTER_TAPS > 0 ? level + interleaved_noise(gl_FragCoord.xy) - 0.5 : level;
}
