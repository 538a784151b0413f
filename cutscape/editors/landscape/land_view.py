"""The ImGui side of shaping the land: the tools, what applies to all of it, and the cursor."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from imgui_bundle import imgui

from cutscape.editors.file_field import ELEVATION, MODELS, FileField
from cutscape.editors.landscape.tools import BRUSH_SIZES, TOOLS, Tools
from cutscape.editors.landscape.workspace import LandscapeWork
from cutscape.editors.widgets import button_row, hint, primary_button, slider, swatches, tip, vec
from scenes import landscape as land
from scenes.landscape.proxy.sculpting import edited
from synthesis import IMAGE_SUFFIXES
from synthesis.guided import STANDARD_LABELS

_LAND_LABELS = {name: rgb for name, rgb in STANDARD_LABELS.items() if name != "sky"}
_RULES = {
    "shore": "Shore to",
    "woods": "Trees from",
    "tree_line": "Trees to",
    "snow_line": "Snow from",
}
_CURSOR = 0xFF30D0FF
_RING = np.exp(2j * np.pi * np.arange(33) / 32)


class LandView:
    def __init__(self, work: LandscapeWork, tools: Tools) -> None:
        self._work, self._tools = work, tools
        self._model = FileField("Model: glTF or OBJ", MODELS)
        self._land = FileField("Heightmap or mesh", IMAGE_SUFFIXES + ELEVATION + MODELS)
        self._rules = land.LabelRules()
        self._lengths = {"width": 0.0, "relief": 0.0}

    def tools(self) -> None:
        tools, size = self._tools, ((imgui.get_content_region_avail().x - 16) / 3, 30)
        for number, name in enumerate(TOOLS):
            if number % 3:
                imgui.same_line()
            if primary_button(name, size) if name == tools.tool else imgui.button(name, vec(size)):
                tools.tool = name
            if name != tools.tool:
                tip(TOOLS[name])
        imgui.separator()
        if tools.tool == "Place":
            self._objects()
        elif tools.tool != "Look":
            tools.size = slider("Size", tools.size, *BRUSH_SIZES, "%.2f", logarithmic=True)
        if tools.tool in ("Raise", "Smooth", "Flatten"):
            tools.strength = slider("Strength", tools.strength, 0.05, 1, "%.2f")
        if tools.tool in ("Spheres", "Label"):
            tools.label = swatches(_LAND_LABELS, tools.label, 2)
        hint(TOOLS[tools.tool] + " The right button looks around." * (tools.tool != "Look"))

    def whole(self) -> None:
        work, proxy = self._work, self._work.proxy
        low, high = float(proxy.heights.min()), float(proxy.heights.max())
        high = max(high, float(proxy.triangles[..., 2].max(initial=low)), low + 10)
        pace = max((high - low) / 4000, 0.02)
        moved, level = imgui.drag_float(
            "Water",
            proxy.water_level,
            pace,
            low - 1,
            high,
            "%.1f m",
            imgui.SliderFlags_.always_clamp.value,
        )
        if moved:
            work.change(sculpted=edited(proxy, water_level=level))

        imgui.separator_text("Labels by height and slope")
        rules = self._rules
        for key, label in _RULES.items():
            _, metres = imgui.drag_float(label, getattr(rules, key), 4 * pace, format="%.1f m")
            rules = replace(rules, **{key: metres})
        rules = replace(rules, steep=slider("Rock over", rules.steep, 5, 90, "%.0f degrees"))
        if imgui.button("Label everything") or rules != self._rules:
            self._rules = rules
            work.change(sculpted=land.label_by_rules(proxy, rules))

        imgui.separator_text("Start again from")
        button_row(
            {name: partial(work.start_from, land.LandscapeSetup(name)) for name in land.PLACE_NAMES}
        )
        for key, metres in self._lengths.items():
            shown = "%.0f m" if metres else "automatic"
            _, self._lengths[key] = imgui.drag_float(key.capitalize(), metres, 5, 0, 50_000, shown)
        if file := self._land.draw():
            width, relief = (metres or None for metres in self._lengths.values())
            if file.suffix.lower() not in MODELS:
                work.start_from(land.LandscapeSetup(heightmap=file, width=width, relief=relief))
            else:
                work.start_from(land.LandscapeSetup(mesh=file, width=width))

    def cursor(self) -> None:
        """The brush on the ground under the pointer, or the objects' grips."""
        tools, io, pen = self._tools, imgui.get_io(), imgui.get_background_draw_list()
        left, top, width, height = self._work.viewer.view

        def on_screen(at: np.ndarray) -> imgui.ImVec2 | None:
            point = tools.project(at)
            return imgui.ImVec2(left + point[0] * width, top + point[1] * height) if point else None

        if tools.tool == "Place":
            for index, placed in enumerate(self._work.setup.objects):
                if base := on_screen(tools.base_of(placed)):
                    pen.add_circle(
                        base, 7, _CURSOR if index == tools.selected else 0xFFFFFFFF, 0, 2
                    )
            return
        if tools.tool == "Look" or io.want_capture_mouse or not imgui.is_mouse_pos_valid():
            return
        if not (0 <= io.mouse_pos.x - left < width and 0 <= io.mouse_pos.y - top < height):
            return
        at = tools.ground_at(((io.mouse_pos.x - left) / width, (io.mouse_pos.y - top) / height))
        if at is None or tools.tool == "Spheres" or (tools.tool == "Pull" and tools.active):
            if tools.tool == "Spheres":
                pen.add_circle(
                    io.mouse_pos,
                    tools.share * height / (2 if self._work.setup.compare else 1),
                    _CURSOR,
                    0,
                    1.5,
                )
            return
        ground = self._work.proxy.ground
        rim = (at[0] + 1j * at[1] + tools.radius(at) * _RING).tolist()
        ring = [on_screen(np.array([p.real, p.imag, ground(p.real, p.imag)])) for p in rim]
        for a, b in pairwise(ring):
            if a and b:
                pen.add_line(a, b, _CURSOR, 1.5)

    def _objects(self) -> None:
        work, tools = self._work, self._tools
        if (file := self._model.draw()) and work.attempt(partial(work.scene.model_size, file)):
            tools.model = file
        if tools.selected is None or tools.selected >= len(work.setup.objects):
            return
        placed = work.setup.objects[tools.selected]
        imgui.separator_text(placed.model.name)
        if (yaw := slider("Turn", placed.yaw % 360, 0, 360, "%.0f degrees")) != placed.yaw % 360:
            tools.change_object(yaw=round(yaw))
        flags = imgui.SliderFlags_.always_clamp.value | imgui.SliderFlags_.no_round_to_format.value
        moved, scale = imgui.drag_float(
            "Scale", placed.scale, placed.scale / 200, 1e-4, 1e5, "%.3g", flags
        )
        if moved:
            tools.change_object(scale=scale)
        button_row({"Remove": tools.change_object})
