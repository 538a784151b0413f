// Where in the exemplar a pixel of a cell comes from. synthesis/textons/raster.py is its twin.
#include "synthesis/texton_fields.glsl"

// In pixels. A patch that strays less may cross into another subtexture.
const float SLIGHT_STRAY = 3.0;

uniform sampler2D u_index;    // the subtexture of each pixel of u_box, or -1
uniform sampler2D u_patches;  // the step to a patch's centre, and its two random numbers
uniform ivec4 u_box;

flat in ivec2 v_origin;
flat in vec4 v_start;
flat in vec4 v_change;
flat in vec4 v_stretch;

out vec2 out_place;

int subtexture_at(vec2 place) {
    ivec2 at = ivec2(place) - u_box.xy, size = u_box.zw - u_box.xy;
    ivec2 inside = clamp(at, ivec2(0), size - 1);
    int found = int(texelFetch(u_index, inside * textureSize(u_index, 0) / size, 0).x);
    return at == inside ? found : -1;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy) - v_origin;
    vec2 middle = vec2(pixel) + 0.5;
    vec2 stretched = v_start.xy + v_start.zw * middle.x + v_change.xy * middle.y;

    int side = textureSize(u_patches, 0).x;
    // GLSL leaves % of a negative number undefined.
    ivec2 shifted = pixel + int(v_stretch.w) * ivec2(1, 3) + (side << 16);
    vec4 piece = texelFetch(u_patches, shifted % side, 0);
    vec2 slip = v_change.zw * piece.x + v_stretch.xy * piece.y + piece.zw * v_stretch.z;
    float stray = max(abs(slip.x), abs(slip.y));

    vec2 place = floor(stretched + slip);
    int wanted = subtexture_at(floor(stretched)), found = subtexture_at(place);
    if (stray > 1.0 && (found < 0 || (found != wanted && stray > SLIGHT_STRAY))) {
        vec2 field = field_at(wanted, pixel + ivec2(piece.zw * GROUND_SIDE));  // hides its repeat
        place = stray > SLIGHT_STRAY && wanted >= 0 && field.x >= 0.0 ? field : floor(stretched);
    }
    out_place = clamp(place, vec2(u_box.xy), vec2(u_box.zw - 1));
}
