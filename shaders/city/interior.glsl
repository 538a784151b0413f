// Interior mapping (van Dongen 2008): the ray goes on into a box behind the glass, and meets a card
// of furniture, a wall, the floor or the ceiling. assets/facades/interiors.py paints them.
#include "city/room_lamps.glsl"
#include "city/source_maps.glsl"
#include "lib/colour.glsl"

uniform sampler2DArray u_interiors;

const float OFFICE = 1.0, SHOP = 2.0, VARIANTS = 6.0;
const vec3 PAINTS[6] = vec3[6](vec3(0.68, 0.66, 0.6), vec3(0.58, 0.5, 0.38), vec3(0.45, 0.45, 0.45),
                               vec3(0.2, 0.25, 0.22), vec3(0.62, 0.58, 0.52), vec3(0.26, 0.18, 0.13));
const vec2 PICTURE_METRES = vec2(4.0, 3.0);

struct Room {
    vec2 at;    // metres from the middle of its floor's front edge, to the right and up
    vec3 size;  // half its width, its height and its depth
    float kind;
    vec3 random, lamp;
};

// It is known by where its middle falls in the facade, so both sides of a cut agree.
Room room_at(vec2 source, vec2 offset, float layer, float scale, int facade) {
    int row = ROOM_TABLE_TEXELS * int(layer) + 2 * int(nearest_room(source, layer).x);
    vec4 box = table_fetch(u_room_table, row);
    float kind = table_fetch(u_room_table, row + 1).x;
    vec2 foot = vec2(0.5 * (box.x + box.z), box.w), size = (box.zw - box.xy) / scale;
    ivec2 cell = ivec2((foot + offset) / (1.1 * scale) + 0.37);
    vec3 random = hash3(ivec3(facade, cell));
    // An office is lit by stretches of a floor.
    vec3 wiring = hash3(ivec3(facade, kind == OFFICE ? cell.x / 9 : cell.x, ~cell.y));
    float share = kind == SHOP ? LIT_SHOPS : mix(kind == OFFICE ? 0.3 : 0.04, LIT_ROOMS, lamps_on());
    wiring.yz = kind == SHOP ? vec2(0.55, 0.5) + vec2(0.6, 0.5) * wiring.yz : wiring.yz;
    wiring.z = kind == OFFICE ? 0.72 + 0.28 * wiring.z : wiring.z;
    float depth = 3.2 + 1.8 * random.x + 2.0 * min(kind, 1.0);
    vec3 inside = vec3(0.5 * size.x + (kind == OFFICE ? 4.0 : 0.25), size.y, depth);
    return Room((source - foot) / scale * vec2(1.0, -1.0), inside, kind, random, room_lamp(wiring, share));
}

vec4 interior_picture(Room room, vec2 metres, float card, float pixel_metres) {
    vec2 uv = vec2(metres.x / PICTURE_METRES.x + room.random.z, 1.0 - metres.y / PICTURE_METRES.y);
    float layer = 2.0 * (room.kind * VARIANTS + floor(room.random.y * (VARIANTS - 0.01))) + card;
    vec4 ink = textureLod(u_interiors, vec3(uv, layer), log2(pixel_metres * 64.0));
    return vec4(to_linear(ink.rgb / max(ink.a, 0.01)), uv.y < 0.0 ? 0.0 : ink.a);
}

vec3 light_in_room(Room room, vec3 point, vec3 daylight) {
    vec3 to_lamp = (point - vec3(0.0, room.size.y - 0.7, 0.45 * room.size.z)) * vec3(room.kind == OFFICE ? 0.2 : 1.0, 1.0, 1.0);
    float lamps = mix(0.42, room.kind == SHOP ? 1.4 : 3.4, lamps_on()) / (1.0 + (room.kind == SHOP ? 0.1 : 0.17) * dot(to_lamp, to_lamp));
    return daylight * (0.035 + 0.3 / (1.0 + 0.5 * point.z * point.z)) + room.lamp * lamps;
}

// `ray` is to the right, up and into the room.
vec3 room_radiance(Room room, vec3 ray, vec3 daylight, float pixel_metres) {
    ray = mix(ray, vec3(1e-3), vec3(lessThan(abs(ray), vec3(1e-3))));
    vec3 start = vec3(clamp(room.at, vec2(0.02 - room.size.x, 0.02), room.size.xy - 0.02), 0.0);
    vec3 exits = (mix(vec3(-room.size.x, 0.0, 0.0), room.size, step(0.0, ray)) - start) / ray;
    float far = min(exits.x, min(exits.y, exits.z));
    vec3 point = start + ray * far, taste = fract(room.random * 17.0);

    vec3 paint = room.kind == OFFICE ? vec3(0.5, 0.5, 0.48) : PAINTS[int(5.99 * taste.z)];
    bool back = far == exits.z, level = far == exits.y;
    float blur = pixel_metres / max(abs(back ? ray.z : level ? ray.y : ray.x), 0.15);
    vec4 hung = interior_picture(room, vec2(back ? point.x : point.z + 1.7, point.y), 0.0, blur);
    vec3 albedo = mix(paint, hung.rgb, hung.a) * (back ? 1.0 : 0.85);
    vec3 floors = mix(vec3(0.2, 0.11, 0.055), vec3(0.22, 0.21, 0.2), step(0.6 - 0.6 * min(room.kind, 1.0), taste.x));
    albedo = level ? (ray.y > 0.0 ? mix(paint, vec3(0.4), 0.5) * (room.kind == SHOP ? 0.2 + 0.7 * taste.y : 1.0) : floors) : albedo;
    // Corners are darker, which is what shows the room's shape.
    vec3 to_walls = abs(min(room.size - abs(point), vec3(9.0, point.y, 9.0)));
    float to_corner = to_walls.x + to_walls.y + to_walls.z - max(to_walls.x, max(to_walls.y, to_walls.z));
    vec3 radiance = albedo * light_in_room(room, point, daylight) * (0.6 + 0.4 * smoothstep(0.0, 0.7, to_corner));

    vec2 half_lamp = room.kind == OFFICE ? vec2(0.55, 0.12) : vec2(0.09);
    vec2 from_lamp = abs(mod(point.xz, room.kind == OFFICE ? 2.2 : 1.3) - 0.65);
    vec2 lamp = clamp((half_lamp - from_lamp) / blur + 0.5, 0.0, 1.0) * min(2.0 * half_lamp / blur, 1.0);
    radiance += room.lamp * (4.0 * lamp.x * lamp.y * float(level && ray.y > 0.0) * min(room.kind, 1.0));

    float to_card = (0.3 + 0.15 * taste.y) * room.size.z / ray.z;
    vec3 on_card = start + ray * to_card;
    vec4 card = interior_picture(room, on_card.xy, 1.0, pixel_metres / max(ray.z, 0.2));
    vec3 furniture = card.rgb * 0.7 * light_in_room(room, on_card, daylight);
    furniture += 2.5 * room.lamp * smoothstep(0.9, 1.0, card.b);
    return mix(radiance, furniture, to_card < far ? card.a : 0.0);
}
