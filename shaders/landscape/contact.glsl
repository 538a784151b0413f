// How much of its light the ground keeps beside each of the CONTACTS models that stand on it.
#include "lib/placement.glsl"

#if CONTACTS
uniform vec4 u_contact_bases[CONTACTS];  // the middle of the base, and the height
uniform vec4 u_contact_axes[CONTACTS];   // from x and y to the base's own, which run from -1 to 1
uniform int u_contact_count;
#endif

float contact_occlusion(vec3 world) {
    float open = 1.0;
#if CONTACTS
    for (int n = 0; n < u_contact_count; ++n) {
        vec3 own = world - u_offset - u_contact_bases[n].xyz;
        vec2 across = own.xy * mat2(u_contact_axes[n]);
        float near = 1.0 - smoothstep(0.5, 1.45, sqrt(length(across * across)));
        open *= 1.0 - 0.55 * near * (1.0 - smoothstep(0.2, 0.7, abs(own.z) / u_contact_bases[n].w));
    }
#endif
    return open;
}
