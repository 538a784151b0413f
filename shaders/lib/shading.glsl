// Lights a material's surface, and writes the fragment.
//
// SPECULAR is 0 for a matte surface, 1 for a smooth layer such as glass, and 2 for any roughness.
#include "lib/brdf.glsl"
#include "lib/environment.glsl"
#include "lib/haze.glsl"
#include "lib/light_map.glsl"
#include "lib/output.glsl"
#include "lib/shadow.glsl"

in vec3 v_position;
in vec4 v_haze;
#ifdef FLAT_FACES
flat in vec4 v_face_light;
#if CASCADES
in vec3 v_in_cascades[CASCADES];
#endif
#endif

struct Surface {
    vec3 base_colour;
    vec3 normal;
    vec3 face_normal;  // before any normal map
    vec3 position;
    vec3 shadow_position;  // where the shadow map is asked
    vec3 emissive;
    vec3 bounce;           // ambient light beside the sky's
    vec4 surroundings;     // what it mirrors, and how much of the sky that hides
    vec3 before;  // its position in the last frame
    vec4 haze;
    float metallic;
    float roughness;
    float reflectance;  // of a dielectric, head-on
    float specular;     // how much of it has the specular layer
    float ambient_occlusion;
    float sky_share;    // of its reflection; less than 0 to have it follow the occlusion
    float sunlit;       // the share of the sun that its own relief lets through
    float alpha;
    float label;
};

// A rough dielectric that stands still.
Surface surface(vec3 base_colour, vec3 normal, float label) {
    return Surface(base_colour, normal, normal, v_position, v_position, vec3(0.0), vec3(0.0), vec4(0.0),
                   v_position, v_haze, 0.0, 1.0, 0.04, 1.0, 1.0, -1.0, 1.0, 1.0, label);
}

void shade(Surface s) {
    float noise = JITTERED == 1 ? interleaved_noise(gl_FragCoord.xy) : 0.0;
#if defined(FLAT_FACES) && CASCADES
    float visibility = sun_visibility(v_in_cascades, noise);
#else
    float visibility = sun_visibility(s.shadow_position, s.face_normal, noise);
#endif
#ifdef FLAT_FACES
    vec4 light = v_face_light;
#else
    vec4 light = vec4(ambient_light(s.normal), max(dot(s.normal, u_to_sun), 0.0));
#endif
    float normal_light = light.a;
    vec3 sun = u_sun_light * (normal_light * visibility * s.sunlit * drifting_shade(v_position));
    vec3 lamps = lamp_light(v_position) * lamp_cosine(v_position, s.normal);
    vec3 ambient = light.rgb * s.ambient_occlusion + s.bounce + lamps;
    vec3 albedo = s.base_colour, mirrored = vec3(0.0), glint = vec3(0.0), weight = vec3(0.0);
    float sky_share = s.sky_share < 0.0 ? s.ambient_occlusion * s.ambient_occlusion : s.sky_share;
#if SPECULAR
    vec3 view = normalize(u_eye - v_position), halfway = normalize(view + u_to_sun);
    float normal_view = clamp(dot(s.normal, view), 0.01, 1.0), roughness = max(s.roughness, 0.1);
    vec3 f0 = mix(vec3(s.reflectance), s.base_colour, s.metallic), compensation = vec3(1.0);
#if SPECULAR == 2
    weight = s.specular * specular_albedo(f0, s.roughness, normal_view, compensation);
    glint = s.specular * fresnel(f0, dot(view, halfway)) * compensation;
#else
    glint = weight = s.specular * fresnel(f0, normal_view);
#endif
    glint *= sun * ggx(roughness, max(dot(s.normal, halfway), 0.0), normal_view, normal_light);
    mirrored = environment(reflect(-view, s.normal), s.roughness) * sky_share;
    mirrored = mix(mirrored, s.surroundings.rgb, s.surroundings.a);
    mirrored = weight * (mirrored + lamps * s.roughness);
    albedo *= (1.0 - s.metallic) * (1.0 - weight);
#endif
    vec3 indirect = (albedo * ambient + mirrored * s.roughness) * s.haze.a;
    vec3 radiance = (albedo * (sun + ambient) + mirrored + glint + s.emissive) * s.haze.a + s.haze.rgb;
    float ambient_share = brightest(indirect) / (brightest(radiance) + 1e-6);
    write_surface(radiance, ambient_share, s.alpha);
    write_geometry(s.position, s.before, s.normal, s.label);
#if HDR
    o_normals.w = s.roughness;
    o_speculars = vec4(sqrt(weight * s.haze.a), 0.0);
    o_mirrored = vec4(mirrored * s.haze.a, 0.0);
#endif
}
