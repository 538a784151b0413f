// What engine.Camera provides.
uniform mat4 u_view_projection;
uniform vec3 u_eye, u_right, u_up, u_forward;
uniform vec2 u_view_spread;  // half the view's width and height, one metre ahead
