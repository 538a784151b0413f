// From the origin of a draw's geometry to that of the frame.
uniform vec3 u_offset;
