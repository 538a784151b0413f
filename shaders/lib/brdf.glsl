// The specular layer: GGX with height-correlated Smith shadowing and Schlick's Fresnel term.
vec3 fresnel(vec3 f0, float cosine) {
    float grazing = 1.0 - cosine, squared = grazing * grazing;
    return f0 + (1.0 - f0) * (squared * squared * grazing);
}

// The BRDF times pi, without the Fresnel term.
float ggx(float roughness, float normal_half, float normal_view, float normal_light) {
    float alpha2 = roughness * roughness * roughness * roughness;
    float spread = (alpha2 - 1.0) * normal_half * normal_half + 1.0;
    float view = normal_light * sqrt(normal_view * normal_view * (1.0 - alpha2) + alpha2);
    float light = normal_view * sqrt(normal_light * normal_light * (1.0 - alpha2) + alpha2);
    return 0.5 * alpha2 / (spread * spread * (view + light) + 1e-12);
}

#if SPECULAR == 2
uniform sampler2D u_brdf_table;  // engine/render/brdf_table.py

// What the layer reflects of light from all round. One bounce between facets loses light, which
// `compensation` gives back (Turquin 2019).
vec3 specular_albedo(vec3 f0, float roughness, float normal_view, out vec3 compensation) {
    vec2 table = textureLod(u_brdf_table, (vec2(normal_view, roughness) * 31.0 + 0.5) / 32.0, 0.0).rg;
    compensation = 1.0 + f0 * (1.0 / (table.x + table.y) - 1.0);
    return (f0 * table.x + table.y) * compensation;
}
#endif
