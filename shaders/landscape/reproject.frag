// Carries a plate to a new view (Bonneel et al. 2010, sections 6.1 and 6.2).
//
// The paper draws every old pixel as a small quad. This gathers instead: it tries the proxy's depth
// and the nearest and farthest old depths round about, projects the old cells found there forward,
// and keeps the nearest that lands here. Cells carry source coordinates, not colours, and remember
// where their sample truly lies, so neither detail nor outlines wear away.
#include "landscape/plate.glsl"

uniform sampler2D u_proxy, u_slope;
uniform mat3 u_back, u_forth;  // with the shifts: cell and inverse depth to the other view's cell
uniform vec3 u_back_shift, u_forth_shift;
uniform float u_kept_distortion;  // 1, or 0 to measure this step alone
layout(location = 0) out vec4 o_samples;
layout(location = 1) out vec4 o_sources;
layout(location = 2) out vec4 o_jacobians;
layout(location = 3) out vec4 o_tones;

const float SAME_SURFACE = 0.15;  // of the depth
const float SEARCH_CELLS = 3.0;

vec2 back(float inverse_depth) {
    vec3 old = u_back * vec3(gl_FragCoord.xy, 1.0) + u_back_shift * inverse_depth;
    return old.z > 1e-3 ? old.xy / old.z : vec2(-1e4);
}

mat2 step_jacobian(float inverse_depth, vec2 slope) {
    vec3 old = u_back * vec3(gl_FragCoord.xy, 1.0) + u_back_shift * inverse_depth;
    vec3 dx = u_back[0] + u_back_shift * slope.x, dy = u_back[1] + u_back_shift * slope.y;
    return mat2(dx.xy * old.z - old.xy * dx.z, dy.xy * old.z - old.xy * dy.z) / (old.z * old.z);
}

bool in_front(float a, float b) {
    return a > 1.04 * b + 1e-6;
}

void main() {
    vec4 proxy = texelFetch(u_proxy, ivec2(gl_FragCoord.xy), 0);
    vec2 slope = texelFetch(u_slope, ivec2(gl_FragCoord.xy), 0).xy;
    float leeway = SAME_SURFACE * proxy.x + 1.5 * (abs(slope.x) + abs(slope.y)) + 1e-6;
    vec2 expected = back(proxy.x);
    float nearest = proxy.x, farthest = proxy.x;
    for (int tap = 0; tap < 5; ++tap) {
        vec2 offset = tap == 4 ? vec2(0.0) : vec2(tap & 1, tap >> 1) * 2.0 - 1.0;
        float old = texelFetch(u_samples, cell_at(expected + SEARCH_CELLS * offset), 0).z;
        nearest = max(nearest, old);
        farthest = min(farthest, old);
    }
    int guesses = nearest - farthest > leeway ? 3 : 1;

    vec4 best = vec4(0.0, 0.0, proxy.x, -1.0);
    ivec2 best_cell = cell_at(u_plate_size - abs(u_plate_size - abs(expected)));  // mirrored, for show
    float best_miss = 1e6;
    bool best_on_proxy = false;
    for (int guess = 0; guess < guesses; ++guess) {
        vec2 corner = floor(back(guess == 0 ? proxy.x : guess == 1 ? nearest : farthest) - 0.5);
        for (int tap = 0; tap < 4; ++tap) {
            vec2 centre = corner + vec2(tap & 1, tap >> 1) + 0.5;
            vec4 old = texelFetch(u_samples, cell_at(centre), 0);
            vec3 moved = u_forth * vec3(centre + old.xy, 1.0) + u_forth_shift * old.z;
            vec3 landing = vec3(moved.xy, old.z) / moved.z - vec3(gl_FragCoord.xy, 0.0);
            float miss = max(abs(landing.x), abs(landing.y));
            // Its label is the proxy's: it must lie on the proxy, or else it is newly hidden (case
            // C). Its label is another: it is an outline's detail, before the proxy (A) or behind
            // it (B), and keeps its own depth. If nothing lands, the cell is uncovered (D).
            bool on_proxy = old.w == proxy.y;
            bool usable = old.w >= 0.0 && moved.z > 0.0 && centre == clamp(centre, vec2(0.0), u_plate_size)
                && (on_proxy ? abs(landing.z - proxy.x) < leeway && miss < 0.95 : miss < 0.6);
            bool covers = miss <= 0.5 && in_front(landing.z, best.z);
            bool covered = best_miss <= 0.5 && in_front(best.z, landing.z);
            if (usable && (covers || (!covered && miss < best_miss))) {
                best = vec4(clamp(landing.xy, -0.5, 0.5), landing.z, old.w);
                best_cell = ivec2(centre);
                best_miss = miss;
                best_on_proxy = on_proxy;
            }
        }
    }

    best.z = best_on_proxy ? proxy.x : best.z;
    vec4 source = texelFetch(u_sources, best_cell, 0), rows = texelFetch(u_jacobians, best_cell, 0);
    mat2 jacobian = mat2(rows.xz, rows.yw);
    if (best.w >= 0.0) {
        mat2 step = step_jacobian(best.z, best_on_proxy ? slope : vec2(0.0));
        source.xy += jacobian * (back(best.z) - vec2(best_cell) - 0.5);
        jacobian *= step;
        // A turn stretches the picture's edges, but just as a lens would, so it does not count.
        float area = determinant(step_jacobian(0.0, vec2(0.0))) / determinant(step);
        source.z = source.z * u_kept_distortion + log(max(area, 1e-3));
    }
    o_samples = best;
    o_sources = source;
    o_jacobians = vec4(jacobian[0].x, jacobian[1].x, jacobian[0].y, jacobian[1].y);
    o_tones = texelFetch(u_tones, best_cell, 0);
}
