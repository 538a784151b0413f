"""The built-in styles.

Brick styles keep the floor a multiple of two courses and the bay a multiple of one brick
(8 and 12 texels at 48 a metre, 6 and 9 at 40), so the bond carries across every cut.
"""

from assets.facades.style import Glazing, Grid, Style, Surface, Window

WHITE = "#e6e3da"

# fmt: off
STYLES: dict[str, Style] = {
    "brick_terrace": Style(
        Grid(7, 3, 132, 152, 176, 56), (2, 5),
        Surface("brick", "#8f5a47"), Surface("rustic", "#d9d3c4"), "#d6cfbf",
        Window(1.1, 1.85, 0.7, WHITE, (3, 4), sash=True, head="voussoirs", flowers=0.2),
        "houses", "dentils", pitched=True,
    ),
    "stucco_ochre": Style(
        Grid(6, 3, 156, 152, 184, 62), (2, 5),
        Surface("stucco", "#d0af7c"), Surface("rustic", "#b9a88c"), "#d9cdb4",
        Window(1.05, 1.75, 0.75, WHITE, surround=0.12, head="hood", shutters="#566558",
               flowers=0.25),
        "arcade", "eaves", string_course=0.12, quoins=True, pitched=True, wear=1.3,
    ),
    "stucco_rose": Style(
        Grid(7, 3, 144, 152, 184, 62), (2, 5),
        Surface("stucco", "#cdad9b"), Surface("stucco", "#c2ab99"), "#e0d7c7",
        Window(1.0, 1.8, 0.7, WHITE, surround=0.13, shutters="#8b9690", balcony="guard",
               flowers=0.3),
        "shops", "eaves", pitched=True, wear=1.2,
    ),
    "stucco_white": Style(
        Grid(7, 3, 144, 144, 168, 62), (2, 4),
        Surface("stucco", "#dfdacd"), Surface("stucco", "#d8d2c3"), "#bdb4a1",
        Window(1.1, 1.75, 0.7, WHITE, rise=0.1, surround=0.13, head="keystone",
               shutters="#74858d", flowers=0.35),
        "houses", "eaves", quoins=True, pitched=True,
    ),
    "brick_warehouse": Style(
        Grid(6, 3, 168, 168, 200, 64), (3, 5),
        Surface("brick", "#74503f"), Surface("brick", "#604539"), "#a69c8b",
        Window(1.95, 2.2, 0.65, "#7b847c", (5, 5), rise=0.28, head="voussoirs", office=True),
        "loading", "corbels", pilasters=0.75, wear=1.4,
    ),
    "stone_boulevard": Style(
        Grid(7, 4, 132, 160, 216, 56), (5, 8),
        Surface("ashlar", "#d3c7ae"), Surface("rustic", "#c9bca2"), "#d8cdb6",
        Window(1.15, 2.25, 0.3, WHITE, (2, 4), surround=0.15, head="hood", balcony="continuous",
               flowers=0.2),
        "shops", "dentils", pitched=True,
    ),
    "sandstone_classical": Style(
        Grid(6, 4, 156, 176, 224, 80), (4, 7),
        Surface("ashlar", "#bda98a"), Surface("rustic", "#ab9a7e"), "#c7b597",
        Window(1.2, 1.95, 0.8, "#ddd6c6", (2, 3), surround=0.17, head="pediment", apron="#baa789"),
        "arcade", "brackets", pilasters=0.5, string_course=0.16, pitched=True, wear=1.3,
    ),
    "tenement_brown": Style(
        Grid(7, 4, 132, 152, 200, 72), (4, 8),
        Surface("brick", "#6f5647"), Surface("ashlar", "#76655a"), "#a3917c",
        Window(1.15, 1.8, 0.7, "#d2cdc0", (1, 2), sash=True, head="hood", coolers=0.2,
               flowers=0.08),
        "shops", "brackets", crown_colour="#59635a",
    ),
    "tenement_yellow": Style(
        Grid(7, 4, 144, 152, 200, 64), (4, 8),
        Surface("brick", "#b8a580"), Surface("brick", "#8a5c47"), "#d0c7b3",
        Window(0.85, 1.75, 0.75, "#4b5048", (2, 2), sash=True, per_bay=2, head="lintel",
               coolers=0.1),
        "shops", "brackets", crown_colour="#7a6655", string_course=0.16, wear=1.2,
    ),
    "stucco_balconies": Style(
        Grid(6, 4, 156, 168, 208, 56), (4, 8),
        Surface("stucco", "#d6c9ae"), Surface("rustic", "#a9a08f"), "#e0d9c8",
        Window(1.15, 2.4, 0.3, "#d9d5c8", (2, 4), surround=0.14, head="keystone",
               shutters="#6d5c4a", balcony="slab", flowers=0.35),
        "arcade", "dentils", string_course=0.16, quoins=True, pitched=True, wear=1.2,
    ),
    "apartments_modern": Style(
        Grid(6, 4, 168, 144, 184, 56), (4, 10),
        Surface("panels", "#cfcdc6"), Surface("panels", "#67686a"), "#dddbd5",
        Window(2.3, 2.25, 0.3, "#3f4245", (3, 1), balcony="panel", flowers=0.3),
        "shops", "coping", string_course=0.22, wear=0.6,
    ),
    "deco_stone": Style(
        Grid(7, 5, 126, 138, 220, 110, scale=40), (10, 40),
        Surface("ashlar", "#c4baa6"), Surface("ashlar", "#8c8278"), "#cbc2af",
        Window(0.9, 2.0, 1.45, "#77766c", (1, 2), sash=True, per_bay=2, apron="#66695f",
               office=True),
        "lobby", "fluted", pilasters=0.85,
    ),
    "brick_tower": Style(
        Grid(7, 5, 126, 132, 200, 80, scale=40), (8, 26),
        Surface("brick", "#9c775d"), Surface("rustic", "#c2b7a1"), "#c9bfa9",
        Window(0.9, 1.8, 0.8, "#d5d0c3", (2, 2), sash=True, per_bay=2, head="lintel",
               coolers=0.1),
        "arcade", "dentils", pilasters=0.675,
    ),
    "office_ribbon": Style(
        Grid(7, 5, 128, 140, 190, 70, scale=40), (8, 28),
        Surface("panels", "#c3bfb4"), Surface("panels", "#8f8d88"), "#c9c6bd",
        Glazing("#3d4c54", "#8f9293", sill=1.0, height=1.85, panes=3),
        "lobby", "coping",
    ),
    "glass_blue": Style(
        Grid(7, 5, 120, 148, 210, 70, scale=40), (14, 45),
        Surface("panels", "#8b959c"), Surface("panels", "#9a9ea1"), "#a9afb3",
        Glazing("#4d6a80", "#98a3ab", sill=0.6, height=2.6, panes=2, spandrel="#485d6e"),
        "lobby", "louvres", wear=0.25,
    ),
    "glass_bronze": Style(
        Grid(7, 5, 126, 144, 210, 80, scale=40), (12, 42),
        Surface("panels", "#5c5042"), Surface("panels", "#6e655b"), "#756652",
        Glazing("#536b66", "#75644c", sill=0.75, height=2.4, panes=3, spandrel="#4c4c41"),
        "lobby", "louvres", wear=0.25,
    ),
}
# For mapped buildings of one use. None has a shop front.
SPECIAL_STYLES: dict[str, Style] = {
    "church_stone": Style(
        Grid(5, 3, 144, 192, 224, 44, scale=32), (1, 4),
        Surface("ashlar", "#c6b99f"), Surface("ashlar", "#b9ac93"), "#cfc4ac",
        Window(1.4, 3.6, 1.2, "#8f8877", (3, 8), rise=0.7, surround=0.22, head="voussoirs",
               leaded=True),
        "portal", "corbels", pilasters=0.9, pitched=True, wear=1.4,
    ),
    "church_white": Style(
        Grid(5, 3, 144, 192, 224, 52, scale=32), (1, 4),
        Surface("stucco", "#e2ded3"), Surface("stucco", "#dcd7ca"), "#e8e5dc",
        Window(1.5, 3.4, 1.3, "#cfcabd", (3, 6), rise=0.75, surround=0.2, head="keystone",
               leaded=True),
        "portal", "dentils", pilasters=0.8, pitched=True, wear=0.8,
    ),
    "civic": Style(
        Grid(7, 3, 156, 184, 208, 72), (1, 8),
        Surface("stucco", "#d8c69c"), Surface("rustic", "#c9bfa9"), "#e2dccd",
        Window(1.25, 2.2, 0.8, WHITE, (2, 3), surround=0.16, head="hood", office=True),
        "houses", "dentils", pilasters=0.5, string_course=0.16, pitched=True,
    ),
    "shed": Style(
        Grid(6, 3, 144, 72, 126, 14), (1, 3),
        Surface("stucco", "#b9b4a7"), Surface("stucco", "#b9b4a7"), "#a9a59a",
        None, "garage", "coping", wear=1.5,
    ),
    "hall": Style(
        Grid(6, 3, 160, 132, 192, 24, scale=40), (1, 5),
        Surface("panels", "#b3b7b6"), Surface("panels", "#9a9e9e"), "#8d9293",
        Glazing("#4a5860", "#8f9293", sill=1.7, height=0.9, panes=4),
        "garage", "coping",
    ),
}
# fmt: on
