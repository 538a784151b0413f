// FIRST_TUSSOCK and the like are the first impostor layers of scenes/vegetation/library.py's kinds.
#include "lib/labels.glsl"

float label_of_layer(float layer) {
    return layer < FIRST_TUSSOCK ? LABEL_TREES : layer < FIRST_STONE ? LABEL_GRASS : LABEL_ROCK;
}
