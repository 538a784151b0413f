// One instance for each triangle of synthesis.textons.fit_triangles.
uniform vec2 u_viewport;  // pixels

in vec4 in_corners;  // the first two
in vec4 in_last;     // the third corner, and the cell's origin
in vec4 in_start;    // the exemplar's x, y at that origin, and their change with x
in vec4 in_change;   // their change with y, and the stretch in x
in vec4 in_stretch;  // the stretch in y, the shuffle, and the shift of the patch map

flat out ivec2 v_origin;
flat out vec4 v_start;
flat out vec4 v_change;
flat out vec4 v_stretch;

void main() {
    vec2 corner = gl_VertexID == 0 ? in_corners.xy : gl_VertexID == 1 ? in_corners.zw : in_last.xy;
    gl_Position = vec4(2.0 * corner / u_viewport - 1.0, 0.0, 1.0);
    v_origin = ivec2(in_last.zw);
    v_start = in_start;
    v_change = in_change;
    v_stretch = in_stretch;
}
