// A view of the G-buffer. SHOW is 0 for shaded labels, 1 for plain ones and 2 for depth.
#include "post/gbuffer.glsl"

uniform vec3 u_label_colours[LABELS];
in vec2 v_screen;
out vec4 o_colour;

const vec3 TO_LIGHT = vec3(-0.55, -0.5, 0.67);
const float LOG_FARTHEST = 14.0;

void main() {
    ivec2 pixel = on_screen((0.5 * v_screen + 0.5) * u_view_pixels);
    float label = texelFetch(u_geometry, pixel, 0).w;
    vec3 colour = u_label_colours[int(label + 0.5)];
#if SHOW == 0
    colour *= label < 0.5 ? 1.0 : 0.6 + 0.5 * dot(texelFetch(u_normals, pixel, 0).xyz, TO_LIGHT);
#elif SHOW == 2
    colour = vec3(max(1.0 - log2(depth_at(pixel)) / LOG_FARTHEST, 0.0));
#endif
    o_colour = vec4(colour, 1.0);
}
