// Screen-space reflections: the mirrored ray is marched over the depth buffer in STEPS, and the
// step that passes behind a surface is halved until it meets it.
#include "lib/colour.glsl"
#include "post/gbuffer.glsl"

uniform sampler2D u_source;
out vec4 o_colour;

const float ROUGHEST = 0.45;  // beyond which the sky's reflection stays
const int HALVINGS = 6;

// The pixel and the inverse depth, which are both linear along a ray on the screen.
vec3 project(vec3 from_eye) {
    vec4 clip = u_view_projection * vec4(u_eye + from_eye, 1.0);
    return vec3((0.5 + 0.5 * clip.xy / clip.w) * u_view_pixels, 1.0 / clip.w);
}

// How far the ray's `point` is behind what the screen shows there, as a share of its depth.
float behind(vec3 point) {
    return 1.0 - depth_at(on_screen(point.xy)) * point.z;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 normal = texelFetch(u_normals, pixel, 0), specular = texelFetch(u_speculars, pixel, 0);
    vec3 own = seen_at(pixel), weight = specular.rgb * specular.rgb;
    float depth = dot(own, u_forward), noise = interleaved_noise(gl_FragCoord.xy);
    vec3 mirrored = reflect(normalize(own), normal.xyz);
    vec3 before = texelFetch(u_mirrored, pixel, 0).rgb;
    float share = (1.0 - smoothstep(0.6 * ROUGHEST, ROUGHEST, normal.w)) * step(0.01, brightest(weight));

    // Each sample's ray strays within the lobe, so rough reflections blur as samples add up.
    vec3 stray = fract(noise + interleaved_noise(gl_FragCoord.yx) * vec3(1.0, 7.0, 13.0)) - 0.5;
    vec3 ray = normalize(mirrored + 2.0 * normal.w * normal.w * stray);
    float metres = min(50.0 + 20.0 * depth, 0.95 * depth / max(-dot(ray, u_forward), 1e-4));
    own += normal.xyz * (0.02 + 0.002 * depth);
    vec3 start = project(own), span = project(own + ray * metres) - start;
    vec2 room = mix(start.xy, u_view_pixels - start.xy, step(0.0, span.xy)) / max(abs(span.xy), 1e-3);
    span *= clamp(min(room.x, room.y), 0.0, 1.0);

    float low = 0.0, high = 0.0;
    int left = share > 0.0 ? STEPS : 0, taken = 0;
    bool crossed = false;
    while (left > 0) {
        float stride = (float(taken) + 0.25 + 0.75 * noise) / float(STEPS);
        float along = crossed ? 0.5 * (low + high) : stride * (0.2 + 0.8 * stride);
        float past = behind(start + span * along);
        // What is far nearer than the ray has been since its last step only stands in front of it.
        float travelled = abs(span.z) * (along - low) / (start.z + span.z * along);
        bool under = past > 0.0 && (crossed || past < 0.06 + 1.5 * travelled);
        left = under && !crossed ? HALVINGS : left - 1;
        crossed = crossed || under;
        low = under ? low : along;
        high = under ? along : high;
        ++taken;
    }

    vec3 hit = start + span * high;
    ivec2 found = on_screen(hit.xy);
    vec2 margin = min(hit.xy, u_view_pixels - hit.xy) / u_view_pixels.y;
    share *= float(crossed) * (1.0 - smoothstep(0.03, 0.08, behind(hit)));
    share *= smoothstep(0.0, 0.06, min(margin.x, margin.y));
    share *= 1.0 - smoothstep(0.1, 0.4, dot(texelFetch(u_normals, found, 0).xyz, ray));
    vec3 colour = texelFetch(u_source, pixel, 0).rgb, met = min(texelFetch(u_source, found, 0).rgb, 8.0);
    o_colour = vec4(share > 0.0 ? max(colour + share * (weight * met - before), 0.25 * share * colour) : colour, 1.0);
}
