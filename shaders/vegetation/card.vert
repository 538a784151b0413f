// A tree as one card that faces the viewer: scenes/vegetation/impostors.py.
#include "vegetation/tree.glsl"

out vec2 v_uv;
flat out vec4 v_card;  // the lower elevation's layer, the share of the next, opacity, mip level
#if !DEPTH_ONLY
out vec3 v_normal;
#endif

const float ELEVATION_STEP = radians(35.0), ELEVATIONS = 3.0, MARGIN = 1.06, SIDE = 384.0, LOW_SINE = 0.19;

void main() {
    TreeView view = tree_view();
    int corner = gl_VertexID & 3;
    v_uv = vec2(corner == 1 || corner == 2, corner >= 2 ? 1.0 : in_shape.w);
    float low = step(FIRST_TUSSOCK, ELEVATIONS * in_shape.y);
    float sine = clamp(view.towards.z, LOW_SINE * low, 1.0), cosine = sqrt(1.0 - sine * sine);
    // From the side, the top corners of a conifer's card are empty.
    bool spire = ELEVATIONS * in_shape.y < FIRST_BROADLEAF;
    v_uv.x = 0.5 + (v_uv.x - 0.5) * (spire ? 1.0 - 0.7 * v_uv.y * ramp(0.7, 0.15, sine) : 1.0);
    float radius = in_shape.x, height = in_foot.w;
    vec2 half_size = vec2(radius, length(vec2(0.5 * MARGIN * height * cosine, radius * sine)) + 0.25 * radius * sine);
    vec3 up = UP * cosine - view.front * sine;
    vec2 offset = (2.0 * v_uv - 1.0) * half_size;
    vec3 position = view.middle + view.right * offset.x + up * offset.y;
    position += wind_sway(in_foot.xy, vec3(0.0), 0.014 * height * v_uv.y, 0.0);
    // From above it lies in the crown, not halfway down the trunk. A low thing's foot is its front.
    float nearer = 0.25 * height * sine + low * cosine * radius * (1.3 - 1.5 * v_uv.y);
    nearer = DEPTH_ONLY == 1 ? 0.0 : min(nearer / distance(u_eye, position), 0.6);
    emit_vertex(mix(position, u_eye, nearer));
    gl_Position /= 1.0 - nearer;  // which keeps the picture's perspective

    float view_number = min(asin(sine) / ELEVATION_STEP, ELEVATIONS - 1.0);
    float lower = min(floor(view_number), ELEVATIONS - 2.0);
    float opacity = in_leaves.a * (FADE == 1 ? min(1.6 * view.card, 1.0) : 1.0);
    float depth = DEPTH_ONLY == 1 ? 1.0 : max(dot(view.middle - u_eye, u_forward), 1.0);
    float pixel = 2.0 * depth * u_view_spread.y / u_view_pixels.y;
    float level = log2(SIDE * pixel * inversesqrt(4.0 * half_size.x * half_size.y)) + (JITTERED == 1 ? -0.7 : -0.3);
    v_card = vec4(ELEVATIONS * in_shape.y + lower, smoothstep(0.3, 0.7, view_number - lower), opacity, level);
#if !DEPTH_ONLY
    v_normal = view.towards + (view.right * offset.x + up * offset.y) / half_size.y;
    light_tree(view, mix(0.85, v_uv.y, cosine));
#endif
}
