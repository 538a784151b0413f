// One instance of a fitting, stretched to its box on its wall.
#include "synthesis/facade_record.glsl"
#include "lib/vertex.glsl"

in vec3 in_position;  // shares of its width from the middle, of its depth, and of its height
in vec4 in_normal;    // likewise; and 1 on the right or -1 on the left where it is mitred
in vec4 in_foot;      // the middle of its lower edge, and the distance at which it is gone
in vec4 in_size;      // width, depth, height; and metres along its wall to its middle
in vec2 in_along;
in vec4 in_box;       // in the facade's texels
in vec4 in_tint;
in int in_facade;
out vec2 v_at;
out vec4 v_metres;    // along the fitting, up it, and its height; and 1 on its ends
#if !DEPTH_ONLY
out vec3 v_normal;
flat out vec4 v_tint;
flat out float v_range;
#endif

void main() {
    load_facade(in_facade);
    mat3 frame = mat3(in_along, 0.0, in_along.y, -in_along.x, 0.0, 0.0, 0.0, 1.0);
    vec3 own = in_position * in_size.xyz;
    // Round a corner the picture is folded back on itself.
    float side = abs(in_normal.x) * sign(in_position.x) * (1.0 - in_position.y) * min(in_size.y, in_size.x);
    v_metres = vec4(own.x + in_size.w - side, own.z, in_size.z, abs(in_normal.x));
    vec2 share = vec2(clamp(0.5 + (own.x - side) / in_size.x, 0.0, 1.0), 1.0 - in_position.z);
    vec2 inset = min(vec2(1.0, 1.6), 0.4 * (in_box.zw - in_box.xy));
    v_at = mix(in_box.xy + inset, in_box.zw - inset, share);
    own.x += in_normal.w * own.y;
    emit_vertex(in_foot.xyz + u_offset + frame * own);
#if !DEPTH_ONLY
    v_normal = frame * normalize(in_normal.xyz / in_size.xyz);
    v_tint = vec4(2.0 * in_tint.rgb, 1.0 / (255.0 * in_tint.a));
    v_range = in_foot.w;
#endif
}
