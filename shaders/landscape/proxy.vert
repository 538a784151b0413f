// The proxy as the plate's camera sees it, with row 0 at the top.
uniform mat3 u_to_cells;  // from a direction to cell x, y times depth, and depth
uniform vec3 u_eye;
uniform vec2 u_plate_size;
in vec3 in_position;
in vec4 in_normal;  // from 0 to 1
in vec4 in_first_labels, in_last_labels;  // a weight for each standard label; the last is shading
out vec3 v_world, v_normal;
out vec4 v_first_labels, v_last_labels;

const float NEAR = 0.3;  // metres; there is no far plane

void main() {
    vec3 cell = u_to_cells * (in_position - u_eye);
    v_world = in_position;
    v_normal = in_normal.xyz * 255.0 - 128.0;
    v_first_labels = in_first_labels;
    v_last_labels = in_last_labels;
    gl_Position = vec4(2.0 * cell.xy / u_plate_size - cell.z, cell.z - 2.0 * NEAR, cell.z);
}
