// The objects, drawn apart and finer than the frame, over the part of the view that they cover.
uniform sampler2D u_layer, u_layer_depth;
uniform vec4 u_layer_place;  // from a plate position to the layer's texels: factor, then shift
uniform vec2 u_layer_used;  // texels

const float LAYER_NEAR = 0.3;  // metres; there is no far plane

// Premultiplied colour, and the nearest inverse depth.
vec4 object_at(vec2 position, out float inverse_depth) {
    vec2 texel = position * u_layer_place.xy + u_layer_place.zw;
    vec2 inside = clamp(texel, vec2(0.5), u_layer_used - 0.5);
    float depth = 1.0;
    for (int tap = 0; tap < 4; ++tap) {
        vec2 corner = min(inside - 0.5 + vec2(tap & 1, tap >> 1), u_layer_used - 0.5);
        depth = min(depth, texelFetch(u_layer_depth, ivec2(corner), 0).r);
    }
    inverse_depth = (1.0 - depth) / LAYER_NEAR;
    return textureLod(u_layer, inside / vec2(textureSize(u_layer, 0)), 0.0) * float(distance(texel, inside) < 0.6);
}
