// A model of the street at `low`. Its faces are small, so their vertices are lit and not its pixels.
#include "lib/labels.glsl"
#include "lib/output.glsl"

uniform sampler2DArray u_street_atlas;
in vec3 v_position, v_before, v_normal, v_uv, v_light, v_mirrored;
flat in vec4 v_paint;
flat in vec3 v_lamps, v_air;

void main() {
    vec4 ink = texture(u_street_atlas, vec3(v_uv.xy, 0.0));
    vec3 albedo = to_linear(ink.rgb), radiance = albedo * mix(vec3(1.0), v_paint.rgb, ink.a) * v_light + v_air;
    vec4 finish = texture(u_street_atlas, vec3(v_uv.xy, 1.0));
    radiance += albedo / (brightest(albedo) + 1e-3) * dot(finish.gba, v_lamps) + v_mirrored * step(finish.r, 0.25);
    write_radiance(radiance, 0.0, 1.0);
    write_geometry(v_position, v_before, v_normal, LABEL_OBJECT);
}
