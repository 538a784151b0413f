// The photo's ground and rock at every scale: scenes/landscape/style/ground_tiles.py.
//
// Octaves are a factor of three apart and fixed in the world. Each is shown from where it is a little blurred
// to where it is too fine to see. They multiply a colour, and leave its mean as it is.
#include "lib/dithered_level.glsl"
#include "lib/hash.glsl"
#include "lib/ramp.glsl"

uniform sampler2DArray u_tiles;
uniform float u_photo_level;  // the mip level that has the photo's own pixels
uniform vec4 u_leafy;  // 1 where a material's tiles are its leaves and its tufts
uniform vec4 u_flatness;  // of its marks, which the photo saw from the side
uniform vec4 u_true_metres;  // of a texel in each material's near tile

const float TILE_TEXELS = 512.0, MOST_RATIO = 4.0, LOG_OCTAVE = 1.5849625;
const vec2 LOG_PATCH_TEXELS = vec2(4.4, 6.9);  // apart, near and far
const float USUAL_PIXEL = 1.0 / 1000.0;  // radians; a longer lens adds octaves, and takes none away
const float ROCK_METRES = 0.004, ROCK_PLANES = 14.0;

// The ground as patches of the photo that stand facing the viewer, as grass does, at the corners of
// a triangular lattice. Seen from above they lie down. The blend keeps their contrast (Heitz and
// Neyret 2018).
vec3 ground_patches(vec2 texels, float side, mat2 standing, float flatness, float sine, float layer, float level, int octave) {
    vec2 skewed = vec2(texels.x - 0.57735 * texels.y, 1.1547 * texels.y) / side;
    vec2 cell = floor(skewed), within = skewed - cell;
    float upper = step(1.0, within.x + within.y);
    vec3 shares = abs(vec3(1.0 - within.x - within.y, within - upper));
    float least = min(shares.x, min(shares.y, shares.z));
    vec3 sum = vec3(0.0);
    float power = 1e-20;
    for (int pick = 0; pick < 2; ++pick) {  // the two nearest corners
        bool first = pick == 0 && shares.x > least, second = pick == 0 ? !first : shares.z == least && shares.x > least;
        vec2 own = first ? vec2(upper) : second ? vec2(1.0 - upper, upper) : vec2(upper, 1.0 - upper);
        float share = (first ? shares.x : second ? shares.y : shares.z) - least;
        vec3 random = hash3(ivec3(cell + own, octave));
        vec2 offset = within - own;
        offset = side * vec2(offset.x + 0.5 * offset.y, 0.866025 * offset.y);
        // Each lies down at an angle of its own, and gives way to the others as it does.
        float steep = sine - mix(0.33, 0.8, random.z);
        float weight = (share * share + 1e-6) * smoothstep(-0.01, 0.12, abs(steep));
        vec2 turn = normalize(random.xy - 0.499), lying = turn * offset.x + vec2(-turn.y, turn.x) * offset.y;
        vec2 uv = random.xy + (steep > 0.0 ? lying * vec2(1.0, flatness) : offset * standing) / TILE_TEXELS;
        sum += weight * (MOST_RATIO * textureLod(u_tiles, vec3(uv, layer), level).rgb - 1.0);
        power += weight * weight;
    }
    return sum * inversesqrt(power);
}

// `ray` is a unit vector from the eye, and `pixel` is in metres. `material` is 0, 1 or 2.
vec3 ground_detail(vec2 position, vec3 normal, vec3 ray, float away, float pixel, float material) {
    vec4 chosen = vec4(equal(vec4(material), vec4(0.0, 1.0, 2.0, 3.0)));
    float true_metres = dot(u_true_metres, chosen), leafy = dot(u_leafy, chosen);
    vec3 right = normalize(vec3(ray.y, -ray.x, 0.0) + vec3(1e-5, 0.0, 0.0)), up = cross(right, ray);
    mat2 standing = mat2(right.xy, up.xy - normal.xy * (up.z / max(normal.z, 0.5)));
    // Patches that are too thin on screen would shimmer.
    float thinness = log2(max(-dot(ray, normal), 0.0) + 0.08) - 0.9;
    float level = log2(pixel / true_metres), usual = log2(away * USUAL_PIXEL / true_metres);
    float faintest = mix(1.8 + u_photo_level, 3.0, smoothstep(-1.5, 0.0, level));
    float octave = max(ceil((level - min(faintest, thinness + LOG_PATCH_TEXELS.y)) / LOG_OCTAVE), -3.0);
    float last = max((usual - min(thinness + 2.2, u_photo_level - 1.3)) / LOG_OCTAVE, 0.9 + leafy);
    vec3 detail = vec3(1.0);
    do {  // a software renderer runs a `for` once more, with every lane off
        float own = level - octave * LOG_OCTAVE;
        // A patch slides over the ground as it turns to the viewer, so the near ones are small.
        float far = mix(0.3 + 0.35 * u_photo_level + 0.5 * max(octave, -0.6), 0.65 * octave - 0.55, leafy);
        float log_side = mix(LOG_PATCH_TEXELS.x, LOG_PATCH_TEXELS.y, clamp(far, 0.0, 1.0));
        float limit = min(faintest, thinness + log_side);
        float weight = ramp(limit, limit - 1.1, own) * smoothstep(0.0, 0.9, last - octave);
        weight *= octave < 0.0 ? 0.9 - 0.3 * leafy : octave < 1.5 ? 1.0 : max(1.1 - 0.14 * octave, 0.4);
        weight *= octave < 1.5 ? 1.0 : 1.0 + 0.55 * ray.z;  // from the air, these are blades as long as trees
        // Much enlarged it is a blur, and gives way to the finer ones, if they are not too thin.
        float sharpness = usual - u_photo_level - octave * LOG_OCTAVE;
        weight *= 0.2 + 0.8 * smoothstep(-1.9, -0.5, sharpness + 1.2 * leafy * step(0.5, octave) + max(2.6 - limit, 0.0));
        vec2 texels = position / (true_metres * exp2(octave * LOG_OCTAVE));
        float layer = 2.0 * material + step(0.5, octave);
        vec3 marks = ground_patches(texels, exp2(log_side), standing, dot(u_flatness, chosen), -ray.z, layer, dithered(own - 0.25), int(octave));
        marks = octave < 0.5 ? marks : mix(marks, marks.ggg, 0.6);  // or a leaf would be as large as a bush
        detail *= max(1.0 + weight * marks, 0.1);
    } while (++octave < last);
    return detail;
}

// The axes of an upright plane, as rows: one of ROCK_PLANES round the compass.
mat3x2 upright_plane(float number) {
    float turn = number * (6.28318531 / ROCK_PLANES), c = cos(turn), s = sin(turn);
    return mat3x2(-s, 0.0, c, 0.0, 0.0, 1.0);
}

// Projected onto the two planes that `facing` is squarest to, of the upright ones and the level one.
// Octaves coarser than `painted` metres a texel give way to a keyframe, as far as `owned`. `tilt`
// is added to the normal.
vec3 rock_detail(vec3 position, vec3 facing, float away, float pixel, float painted, float owned, out vec3 tilt) {
    float turn = atan(facing.y, facing.x + 1e-9) * (ROCK_PLANES / 6.28318531), nearest = floor(turn + 0.5);
    float aside = abs(turn - nearest), next = nearest + (turn > nearest ? 1.0 : -1.0);
    float steep = smoothstep(0.62, 0.96, abs(facing.z));
    vec3 three = vec3((1.0 - steep) * vec2(1.0 - aside, aside), steep);
    bool level_plane = three.z > three.y;
    vec2 shares = max(vec2(three.x, max(three.y, three.z)) - min(three.y, three.z), 1e-3);
    shares = normalize(shares * sqrt(shares));
    mat3x2 one = upright_plane(nearest), other = level_plane ? mat3x2(1.0) : upright_plane(next);
    vec2 first = one * position, second = other * position;
    vec2 shifts = 0.29 * mod(vec2(nearest, level_plane ? 0.5 : next), ROCK_PLANES);

    float level = log2(pixel / ROCK_METRES), keyframe = log2(painted / ROCK_METRES) / LOG_OCTAVE + 0.3;
    float last = max((log2(away * USUAL_PIXEL / ROCK_METRES) + 3.4) / LOG_OCTAVE, 0.9);
    // A keyframe that shows at its own size needs no blocks as large as its marks.
    float spared = mix(SOLID == 1 ? 0.5 : 1.0, 0.5, smoothstep(1.0, 5.0, painted / min(1.3 * pixel, away * USUAL_PIXEL)));
    vec4 slopes = vec4(0.0);
    float tone = 1.0, warmth = 0.0, octave = max(ceil((level - 2.3) / LOG_OCTAVE), 0.0);
    float end = owned > 0.99 ? min(last, keyframe - spared) : last;
    do {
        float own = level - octave * LOG_OCTAVE;
        float weight = ramp(2.3, 1.3, own) * smoothstep(0.0, 1.0, last - octave);
        weight *= 1.0 - owned * ramp(spared + 1.2, spared, keyframe - octave);
        float scale = 1.0 / (TILE_TEXELS * ROCK_METRES * exp2(octave * LOG_OCTAVE)), layer = 6.0 + mod(octave, 2.0);
        const vec4 MEAN = vec4(0.25, 0.5, 0.5, 0.5);
        vec2 shift = shifts + 0.37 * octave;
        vec4 a = (textureLod(u_tiles, vec3(first * scale + shift.x, layer), dithered(own)) - MEAN) * (4.0 * weight * shares.x);
        vec4 b = (textureLod(u_tiles, vec3(second * scale + shift.y, layer), dithered(own)) - MEAN) * (4.0 * weight * shares.y);
        tone *= max(1.0 + a.x + b.x, 0.1);
        warmth += a.w + b.w;
        slopes += vec4(a.yz, b.yz);
    } while (++octave < end);
    tilt = 0.6 * (slopes.xy * one + slopes.zw * other);
    return tone * (1.0 + warmth * vec3(0.3, 0.0, -0.3));
}
