// The hubs' keyframes, reprojected onto the land: scenes/landscape/anchored/atlas.py.
uniform sampler2D u_atlas;
uniform mat4 u_hub_eyes, u_hub_places;  // a column for each hub
uniform float u_atlas_radians;          // of one texel

// Premultiplied. `dx` and `dy` are the position's steps across a pixel.
vec4 keyframe(vec4 hub, vec3 position, vec3 dx, vec3 dy, out float texel_metres) {
    vec4 eye = u_hub_eyes * hub, place = u_hub_places * hub;
    vec3 ray = position - eye.xyz;
    float level = length(ray.xy), away = length(ray);
    float turn = mod(atan(ray.x, ray.y) - eye.w + 3.14159265, 6.28318531) - 3.14159265;
    vec3 along = ray / away;
    float across = max(dot(dx, dx) - dot(dx, along) * dot(dx, along), dot(dy, dy) - dot(dy, along) * dot(dy, along));
    texel_metres = away * u_atlas_radians;
    float mip = 0.5 * log2(max(across, 1e-12) / (texel_metres * texel_metres)) - (JITTERED == 1 ? 0.7 : 0.3);
    return textureLod(u_atlas, place.xy + place.zw * vec2(turn, atan(ray.z, level)), clamp(mip, 0.0, 4.0));
}

vec4 largest(vec4 shares) {
    shares += vec4(3e-4, 2e-4, 1e-4, 0.0);
    return step(max(max(shares.x, shares.y), max(shares.z, shares.w)), shares);
}

// The sRGB of the two hubs with the most of `owners`, and in alpha how much of the surface they have.
vec4 painted_rock(vec4 owners, vec3 position, vec3 dx, vec3 dy, out float texel_metres) {
    vec4 first = largest(owners), second = largest(owners - 2.0 * first);
    vec2 shares = vec2(dot(owners, first), dot(owners, second)), texels;
    vec2 weights = shares * shares * shares + vec2(1e-9, 0.0);  // a narrow hand-over keeps the contrast
    weights /= weights.x + weights.y;
    vec4 colour = weights.x * keyframe(first, position, dx, dy, texels.x);
#if DETAIL
    colour += weights.y * keyframe(second, position, dx, dy, texels.y);
    texel_metres = dot(weights, texels);
#else
    colour /= weights.x;
    texel_metres = texels.x;
#endif
    return vec4(colour.rgb / (colour.a + 1e-4), smoothstep(0.25, 0.75, colour.a * (shares.x + shares.y)));
}
