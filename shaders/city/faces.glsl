// A solid's faces are flat, unless it is SMOOTH.
#if SMOOTH
#define BY_FACE smooth
#else
#define BY_FACE flat
#define FLAT_FACES
#endif
