// Three repeatable numbers from 0 to 1 for three integers.
vec3 hash3(ivec3 key) {
    uvec3 bits = uvec3(key);
    uint mixed = bits.x * 0x9E3779B1u + bits.y * 0x85EBCA77u + bits.z * 0xC2B2AE3Du;
    mixed = (mixed ^ (mixed >> 15)) * 0x2C1B3C6Du;
    mixed = (mixed ^ (mixed >> 13)) * 0x297A2D39u;
    mixed ^= mixed >> 16;
    return vec3(uvec3(mixed, mixed >> 10, mixed >> 20) & 1023u) / 1023.0;
}
