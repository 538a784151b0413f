"""A city on the GPU."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine import Camera, CameraPath, Gpu, Horizon, Mesh, Pose, Resources, ShadowMap, Target
from scenes._facade_buffers import SOURCE_LABEL, TABLE_LABELS, FacadeBuffers, stack_layers
from scenes.city._archive import PICTURES
from scenes.city._baking import bake_atlas
from scenes.city._daylight import daylight
from scenes.city._ground import COUNTRY_METRES
from scenes.city._model import City
from scenes.city._sheets import PLACES
from scenes.city._sources import ROOM_TEXELS
from scenes.city._view import PRESETS, TEXTURE_MODES, CityView
from synthesis import InputError

_FAR_SHADOW_TEXELS = 4096
_CASTER_RANGES = (600.0, 140.0)  # the far and near maps hold what is drawn from this far away
_HAZE_PER_METRE = 1 / 4400
_LOWEST_EYE_METRES = 1.0
_SOFTWARE_TURN_SECONDS = 0.1
_SAMPLE_ALPHA_TO_COVERAGE = 0x809E
_LAYER_MULTIPLE = 64  # texels, so that the first six mipmaps halve exactly


class CityScene:
    """Draws a `City`. `quality` is low, medium or high; None is low in software, or else high.

    Walls show their plain source until `update` has taken in their facades. The texture mode
    "baked" fits them all into a square of `baked_side` texels.
    """

    def __init__(
        self,
        gpu: Gpu,
        city: City,
        quality: str | None = None,
        view: CityView | None = None,
        *,
        baked_side: int = 8192,
    ) -> None:
        self.quality = quality or ("low" if gpu.is_software else "high")
        if self.quality not in PRESETS:
            raise InputError(f"quality: {quality!r} is not one of {', '.join(PRESETS)}")
        self.view = view or CityView()
        self._gpu, self._city = gpu, city
        self._preset = preset = PRESETS[self.quality]
        self._resources = resources = Resources(gpu)
        self._anisotropy = 1 if gpu.is_software else preset.anisotropy
        self._baked: dict[str, Any] = {}
        self._baked_side = baked_side
        self._baked_resources = resources.own(Resources(gpu))

        layout, sources = city._layout, city._sources
        self._meshes = {
            name: Mesh(resources, "geometry", geometry) for name, geometry in layout.meshes.items()
        }
        self._outlines = layout.panels["outline"].copy()
        self._outlines[~layout.panels["solid"], 4] = -np.inf  # these hide nothing for certain
        self._props = Mesh(resources, "props", city._props.geometry)
        self._prop_uniforms = {
            "u_materials": resources.texture(
                "props",
                city._props.textures,
                mipmaps=True,
                repeat=True,
                anisotropy=self._anisotropy,
            ),
            "u_materials_texel": (1 / city._props.textures.shape[1],) * 2,
        }
        self._edits_sent = len(city._work.edited)
        images = city._enriched or [source.pixels for source in sources]
        zoom = len(images[0]) // len(sources[0].pixels)
        layers = stack_layers(images, _LAYER_MULTIPLE * zoom)
        self._facades = FacadeBuffers(resources, layers, city._work.tables, self._anisotropy, zoom)
        self._facades_sent = city._work.ready
        rooms = stack_layers([s.rooms() for s in sources], _LAYER_MULTIPLE // ROOM_TEXELS)
        bounds = np.array(
            [
                (-layout.reach, -layout.reach, -1),
                (layout.reach, layout.reach, max(layout.clearance, *city._props.geometry.tops, 0)),
            ]
        )
        self._shadows = ShadowMap(resources, bounds, _FAR_SHADOW_TEXELS, *preset.near_shadow)
        self._uniforms: dict[str, Any] = self._facades.uniforms | {
            "u_rooms": resources.texture(SOURCE_LABEL, rooms, smooth=False),
            "u_ground_map": resources.texture("ground_map", layout.ground_map),
            "u_ground_map_scale": 0.5 / layout.reach,
            "u_haze": _HAZE_PER_METRE,
            "u_mappings": city._pictures["mappings"],
            "u_wang_places": PLACES,
        }
        for name in PICTURES:
            pixels = city._pictures[name]
            self._uniforms[f"u_{name}_texel"] = (1 / pixels.shape[-2], 1 / pixels.shape[-3])
            self._uniforms[f"u_{name}"] = resources.texture(
                "materials", pixels, mipmaps=True, repeat=True, anisotropy=self._anisotropy
            )

    @property
    def samples(self) -> int:
        return self._preset.samples

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return self._city.paths

    def update(self) -> None:
        """Take in the facades that the background work has finished."""
        # Software drawing takes every core and holds the GIL, so the work needs turns of its own.
        self._city._collect(_SOFTWARE_TURN_SECONDS if self._gpu.is_software else 0.0)

    def confine(self, pose: Pose) -> Pose:
        x, y, z = pose.position
        return replace(pose, position=(x, y, max(z, _LOWEST_EYE_METRES)))

    def actions(self) -> Mapping[str, tuple[str, Callable[[], None]]]:
        def change(**changes: Any) -> Callable[[], None]:
            return lambda: setattr(self, "view", replace(self.view, **changes))

        view = self.view
        return {
            "1": ("facades decoded from cuts", change(textures="cuts")),
            "2": ("sources tiled", change(textures="tiled")),
            "3": ("sources stretched", change(textures="stretched")),
            "C": ("show the cuts", change(show_cuts=not view.show_cuts)),
            "[": ("half an hour earlier", change(hour=(view.hour - 0.5) % 24)),
            "]": ("half an hour later", change(hour=(view.hour + 0.5) % 24)),
        }

    def status(self) -> list[str]:
        hours, minutes = divmod(round(self.view.hour * 60), 60)
        stage, ready, count = self._city._stage()
        held = self._facade_bytes() / 1e6
        return [
            f"{self.view.textures}   {self.quality} quality   {hours:02}:{minutes:02}",
            f"{count:,} facades in {held:.2f} MB"
            if ready == count
            else f"{stage}: {ready:,} of {count:,}",
        ]

    def statistics(self) -> dict[str, Any]:
        """The city's statistics, and what its facades take on the GPU."""
        self._send_facades()
        return self._city.statistics() | {
            "facade_bytes": self._facade_bytes(),
            "source_bytes": self._gpu.bytes_by_resource()[SOURCE_LABEL],
        }

    def release(self) -> None:
        """Free the GPU's memory, and stop any background work."""
        self._city._work.stop()
        self._resources.release()

    def draw(self, target: Target, pose: Pose) -> None:
        self._city._work.focus = pose.position
        self._send_facades()
        layout, preset, context = self._city._layout, self._preset, self._gpu.context
        # Depth is finest when the near plane is as far out as the roofs below allow.
        near = float(np.clip((pose.position[2] - layout.clearance) / 2, 0.6, 50))
        camera = Camera.perspective(pose, target.size, near, 2 * (COUNTRY_METRES + layout.reach))
        light = daylight(self.view.hour)
        with self._gpu.timed("shadows"):
            shadows = self._shadows.update(light["u_to_sun"], camera, self._cast)
        uniforms = self._uniforms | light | shadows | camera.uniforms()
        textures = self.view.textures
        if textures == "baked":
            if not self._baked and self._city._work.done:
                self._baked = bake_atlas(
                    self._baked_resources,
                    layout.walls["size"],
                    uniforms,
                    self._anisotropy,
                    self._baked_side,
                )
            uniforms |= self._baked
            textures = "baked" if self._baked else "cuts"

        with self._gpu.timed("occlusion"):
            walls = self._facing_walls(camera)
            horizon = Horizon(camera.position, self._outlines[walls])
        defines = {
            "NIGHT": light["u_lamps"] > 0,
            "SHADOW_TAPS": preset.shadow_taps,
            "FILTER_TAPS": preset.software_taps if self._gpu.is_software else 0,
        }

        mappings = self._uniforms["u_mappings"]
        sheets = {"LAYERS": len(mappings), "WANG": bool(mappings[:, 2].any())}

        def draw(
            mesh: str, shader: str, items: NDArray[np.intp] | None = None, **more: int
        ) -> None:
            program = self._resources.program(
                f"{shader}.vert", f"{shader}.frag", **(defines | more)
            )
            with self._gpu.timed(mesh):
                if items is None:
                    items = self._meshes[mesh].select(camera, preset.detail, horizon)
                self._meshes[mesh].draw(program, uniforms, items)

        target.framebuffer.use()
        target.framebuffer.clear(0.3, 0.3, 0.3, 1.0)
        context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        context.depth_func = "<="
        # Roofs and far fields show blur less than walls and roads do.
        plain_taps = -(-defines["FILTER_TAPS"] // 2)
        draw("solids", "solid", ROAD=0, GROUND=0, LAND=0, FILTER_TAPS=plain_taps, **sheets)
        if len(props := self._props.select(camera)):
            program = self._resources.program(
                "solid.vert", "solid.frag", **defines, ROAD=0, GROUND=0, LAND=0, LAYERS=0, WANG=0
            )
            self._props.draw(program, uniforms | self._prop_uniforms, props)
        draw(
            "walls",
            "wall",
            self._meshes["walls"].unhidden(walls, horizon),
            TEXTURES=TEXTURE_MODES.index(textures),
            SHOW_CUTS=self.view.show_cuts,
            REFLECTIONS=any(source.mask_is_exact for source in self._city._sources),
            CLOUD_REFLECTIONS=preset.cloud_reflections,
        )
        if target.samples > 1:
            context.enable_direct(_SAMPLE_ALPHA_TO_COVERAGE)
        draw("foliage", "foliage", SHADOW_PASS=0, MULTISAMPLED=target.samples > 1)
        context.disable_direct(_SAMPLE_ALPHA_TO_COVERAGE)
        draw("ground", "solid", ROAD=0, GROUND=1, LAND=0, **sheets)
        draw("roads", "solid", ROAD=1, GROUND=1, LAND=0, **sheets)
        draw("land", "solid", ROAD=0, GROUND=0, LAND=1, FILTER_TAPS=plain_taps, **sheets)
        sky = self._resources.program("screen.vert", "sky.frag", NIGHT=defines["NIGHT"])
        with self._gpu.timed("sky"):
            self._resources.draw_screen(sky, uniforms)
        target.resolve()

    def _facing_walls(self, camera: Camera) -> NDArray[np.intp]:
        items = self._meshes["walls"].select(camera)
        ends = self._outlines[items, :4] - np.tile(camera.position[:2], 2)
        return items[ends[:, 2] * ends[:, 1] > ends[:, 3] * ends[:, 0]]

    def _cast(self, sun: Camera, near: bool) -> None:
        """Draw what casts shadows, for the near map or the far one."""
        uniforms = self._uniforms | sun.uniforms()
        depth = self._resources.program("depth.vert", "depth.frag")
        leaves = self._resources.program(
            "foliage.vert", "foliage_depth.frag", SHADOW_PASS=1, NIGHT=0, SHADOW_TAPS=1
        )
        for mesh in (
            self._meshes["walls"],
            self._meshes["solids"],
            self._props,
            self._meshes["foliage"],
        ):
            program = leaves if mesh is self._meshes["foliage"] else depth
            mesh.draw(program, uniforms, mesh.select_as_from(sun, _CASTER_RANGES[near]))

    def _send_facades(self) -> None:
        work = self._city._work
        if work.ready != self._facades_sent:
            self._facades_sent = work.ready
            self._facades.send_changes()
            if work.done:
                self._facades.trim()
        for facade in work.edited[self._edits_sent :]:
            self._facades.send_changes(facade)
            self._edits_sent += 1
            self._drop_baked()

    def _drop_baked(self) -> None:
        self._baked_resources.release()
        self._baked = {}

    def _facade_bytes(self) -> int:
        ledger = self._gpu.bytes_by_resource()
        return sum(ledger[label] for label in TABLE_LABELS)
