// The land from below, in the water's mirror. A ray that slips under a coarse shore meets it, maybe
// far on; most of it lies where the frame has no water, so it is plain.
#include "lib/output.glsl"
#include "lib/placement.glsl"
#include "landscape/anchored/terrain_grid.glsl"

in vec3 v_position;
uniform sampler2D u_form;
uniform mat4 u_albedos;

void main() {
    float spacing;
    vec2 place = grid_place(v_position.xy - u_offset.xy, spacing);
    float over = over_water(textureLod(u_form, grid_uv(place, u_grid.w), 0.0).w);
    // Near by, a coarse shore would roof the water over.
    if (over < (distance(v_position, u_eye) > 150.0 ? -0.3 : 0.6)) discard;
    vec3 light = u_sun_light * (0.2 + 0.75 * u_to_sun.z) + u_sky_light;
    write_radiance(0.55 * u_albedos[0].rgb * light, 0.0, 1.0);
}
