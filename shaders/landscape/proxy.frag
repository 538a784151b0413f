// Labels and depth. Standard labels: 0 sky, 1 rock, 2 trees, 3 grass, 4 water, 5 ground, 6 snow.
uniform vec3 u_eye;
uniform vec4 u_first_indices, u_last_indices;  // the style's label for each standard one
in vec3 v_world, v_normal;
in vec4 v_first_labels, v_last_labels;
layout(location = 0) out vec4 o_proxy;  // inverse depth, the style's label, place, shading
layout(location = 1) out vec4 o_slope;  // of the inverse depth in x and y; the standard label; the normal's bytes

void main() {
    vec4 first = v_first_labels, last = vec4(v_last_labels.xyz, 0.0);
    vec4 pairs = max(first, last);
    float most = max(max(pairs.x, pairs.y), max(pairs.z, pairs.w));
    vec4 numbers = max(step(most, first) * vec4(0, 1, 2, 3), step(most, last) * vec4(4, 5, 6, 0));
    int label = int(max(max(numbers.x, numbers.y), max(numbers.z, numbers.w)));
    float index = label < 4 ? u_first_indices[label] : u_last_indices[label - 4];

    // Place is where in the photo's own stretch of that label to copy from. A photo shows level
    // ground by its distance, and rock and trees mostly by their height in the view.
    vec3 ray = v_world - u_eye;
    float distance = length(ray), rise = ray.z / distance;
    float by_distance = min(pow(9.0 / distance, 0.55), 1.0);
    float upright = label == 1 ? 0.95 - 3.0 * rise : 1.25 - 0.13 * log2(distance / 8.0) - rise;
    float place = label == 1 || label == 2 ? upright : mix(by_distance, -3.0 * rise, 0.3);
    o_proxy = vec4(gl_FragCoord.w, index, place, 2.0 * v_last_labels.w);
    float normal = dot(floor(v_normal + 128.5), vec3(1.0, 256.0, 65536.0));
    o_slope = vec4(dFdx(gl_FragCoord.w), dFdy(gl_FragCoord.w), label, normal);
}
