// One of the street's models: scenes/city/render/population.py.
in vec4 in_place, in_before;  // x, y, z and heading: now, and in the last frame
in vec4 in_pose;              // pitch, metres driven, and the range of the dither that it is drawn in
in vec3 in_lamps;             // the radiance of each circuit

mat3 orientation(float heading) {
    vec2 way = vec2(cos(heading), sin(heading)), tilt = vec2(cos(in_pose.x), sin(in_pose.x));
    return mat3(way * tilt.x, tilt.y, -way.y, way.x, 0.0, -way * tilt.y, tilt.x);
}
