// The soft shadows of fair-weather clouds on far land. There are none round the middle of a place,
// nor so far off that their pattern would show.
uniform vec3 u_cloud_shadow;  // that middle, and how much of the land they cover

float cloud_light(vec3 position) {
    vec2 at = (position.xy - u_cloud_shadow.xy + 0.5 * position.z) / 210.0;
    vec2 waves = sin(at * vec2(1.0, 0.63) + 1.6 * sin(at.yx * vec2(0.43, 0.57) + 1.0));
    float field = waves.x * waves.y + 0.25 * sin(2.9 * at.x + 3.0 * waves.y);
    float shade = smoothstep(0.0, 0.3, field - 1.3 + 3.0 * u_cloud_shadow.z);
    return 1.0 - 0.8 * shade * smoothstep(4.0, 9.0, dot(at, at)) * (1.0 - smoothstep(200.0, 900.0, dot(at, at)));
}
