// A quad on the road: the shade under a car, and at night the pool of its headlamps.
#include "city/street_instance.glsl"
#include "lib/vertex.glsl"

in vec2 in_corner;
out vec2 v_metres;  // ahead and to the left
flat out vec3 v_strength;  // of the shade, the beams and the tail lamps

const float BEAM_METRES = 16.0;

void main() {
    float beams = max(in_lamps.x - 1.0, 0.0) / 14.0;
    bool lit = beams > 0.0;
    v_metres = in_corner * (lit ? vec2(5.0, 3.6) : vec2(2.75, 1.3));
    v_metres.x += lit && in_corner.x > 0.0 ? BEAM_METRES - 3.0 : 0.0;
    vec3 position = in_place.xyz + u_offset + orientation(in_place.w) * vec3(v_metres, 0.03);
    // Nearer along the line of sight, so that an uneven road does not cut it.
    emit_vertex(mix(position, u_eye, 0.012));
    v_strength = in_pose.w * vec3(1.0, beams, in_lamps.y * u_night);
}
