// Puts a corrected subpass into its quadrant of the grid.
uniform sampler2D u_corrected;
uniform ivec2 u_corner;

out vec2 out_place;

void main() {
    out_place = texelFetch(u_corrected, ivec2(gl_FragCoord.xy) - u_corner, 0).xy;
}
