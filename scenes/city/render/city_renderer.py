"""What every city scene shares: the sources and materials on the GPU, the passes, and the keys."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine import Camera, Gpu, Horizon, Pose, Resources, Target
from scenes.city.io.baked_file import PICTURES
from scenes.city.render.part import Part
from scenes.city.sources.source import ROOM_TEXELS, Source
from scenes.city.surfaces.sheets import PLACES
from scenes.city.view import PRESETS, TEXTURE_MODES, CityView
from scenes.facade_decoding.buffers import SOURCE_LABEL, TABLE_LABELS, FacadeBuffers, stack_layers
from synthesis import InputError
from synthesis.facade import CutTables

FAR_SHADOW_TEXELS = 4096
_CASTER_RANGES = (600.0, 140.0)  # the far and near maps hold what is drawn from this far away
_HAZE_PER_METRE = 1 / 4400
_LOWEST_EYE_METRES = 1.0
_SAMPLE_ALPHA_TO_COVERAGE = 0x809E
_LAYER_MULTIPLE = 64  # texels, so that the first six mipmaps halve exactly
_STACKED_FLOORS = len(TEXTURE_MODES)  # the mode of `wall_texture.glsl` for distant walls


class Stage:
    """Draws `Part`s. `enriched` stands in for the pixels of the `sources`, unless it is empty."""

    def __init__(
        self,
        gpu: Gpu,
        quality: str | None,
        view: CityView | None,
        sources: Sequence[Source],
        enriched: Sequence[NDArray[np.uint8]],
        pictures: Mapping[str, NDArray[Any]],
        tables: CutTables,
    ) -> None:
        self.quality = quality or ("low" if gpu.is_software else "high")
        if self.quality not in PRESETS:
            raise InputError(f"quality: {quality!r} is not one of {', '.join(PRESETS)}")
        self.view = view or CityView()
        self._gpu, self._preset = gpu, PRESETS[self.quality]
        self._resources = resources = Resources(gpu)
        self._anisotropy = 1 if gpu.is_software else self._preset.anisotropy
        self._reflections = any(source.mask_is_exact for source in sources)
        self._defines: dict[str, int] = {}
        self._prop_uniforms: dict[str, Any] = {}

        images = enriched or [source.pixels for source in sources]
        zoom = len(images[0]) // len(sources[0].pixels)
        layers = stack_layers(images, _LAYER_MULTIPLE * zoom)
        self._facades = FacadeBuffers(resources, layers, tables, self._anisotropy, zoom)
        rooms = stack_layers([s.rooms() for s in sources], _LAYER_MULTIPLE // ROOM_TEXELS)
        self._uniforms: dict[str, Any] = self._facades.uniforms | {
            "u_rooms": resources.texture(SOURCE_LABEL, rooms, smooth=False),
            "u_haze": _HAZE_PER_METRE,
            "u_mappings": pictures["mappings"],
            "u_wang_places": PLACES,
        }
        for name in PICTURES:
            self._uniforms |= self._material("materials", name, pictures[name])

    @property
    def samples(self) -> int:
        return self._preset.samples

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

    def _view_status(self) -> str:
        hours, minutes = divmod(round(self.view.hour * 60), 60)
        return f"{self.view.textures}   {self.quality} quality   {hours:02}:{minutes:02}"

    def _bytes_held(self) -> dict[str, int]:
        ledger = self._gpu.bytes_by_resource()
        return {
            "facade_bytes": sum(ledger.get(label, 0) for label in TABLE_LABELS),
            "source_bytes": ledger[SOURCE_LABEL],
        }

    def _material(self, label: str, name: str, pixels: NDArray[Any]) -> dict[str, Any]:
        texture = self._resources.texture(
            label, pixels, mipmaps=True, repeat=True, anisotropy=self._anisotropy
        )
        texel = 1 / pixels.shape[-2], 1 / pixels.shape[-3]
        return {f"u_{name}": texture, f"u_{name}_texel": texel}

    @staticmethod
    def _camera(pose: Pose, size: tuple[int, int], clearance: float, far: float) -> Camera:
        # Depth is finest when the near plane is as far out as the roofs below allow.
        near = float(np.clip((pose.position[2] - clearance) / 2, 0.6, 50))
        return Camera.perspective(pose, size, near, far)

    def _paint(
        self,
        target: Target,
        camera: Camera,
        parts: Sequence[Part],
        uniforms: dict[str, Any],
        textures: str,
        detail: float,
    ) -> None:
        """Draw a frame of `parts`, nearest first. `detail` scales their items' ranges."""
        preset, context = self._preset, self._gpu.context
        with self._gpu.timed("occlusion"):
            cameras = [camera.relative_to(part.origin) for part in parts]
            walls = [part.facing_walls(own) for part, own in zip(parts, cameras, strict=True)]
            outlines = np.concatenate([np.empty((0, 5), np.float32), *(ends for _, ends in walls)])
            horizon = Horizon(camera.position * (0, 0, 1), outlines)
        views = [
            (part, own, horizon.around(own.position), facing, part.uniforms_for(own, uniforms))
            for part, own, (facing, _) in zip(parts, cameras, walls, strict=True)
        ]
        taps = preset.software_taps if self._gpu.is_software else 0
        sky = self._defines | {"NIGHT": uniforms["u_lamps"] > 0}
        defines = sky | {"SHADOW_TAPS": preset.shadow_taps, "FILTER_TAPS": taps}

        def draw(name: str, shader: str, distant: bool | None = None, **more: int) -> None:
            shared, program = uniforms | (self._prop_uniforms if name == "props" else {}), None
            with self._gpu.timed(name):
                for part, eye, skyline, facing, own in views:
                    if name not in part.meshes or distant not in (None, part.distant):
                        continue
                    mesh = part.meshes[name]
                    items = (
                        mesh.unhidden(facing, skyline)
                        if name == "walls"
                        else mesh.select(eye, detail, skyline)
                    )
                    if len(items) and program:
                        mesh.draw(program, own, items, bound=True)
                    elif len(items):
                        program = self._resources.program(
                            f"{shader}.vert", f"{shader}.frag", **(defines | more)
                        )
                        mesh.draw(program, shared | own, items)

        mappings = uniforms["u_mappings"]
        sheets: dict[str, Any] = {"LAYERS": len(mappings), "WANG": bool(mappings[:, 2].any())}
        target.framebuffer.use()
        target.framebuffer.clear(0.3, 0.3, 0.3, 1.0)
        context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        context.depth_func = "<="
        plain_taps = -(-taps // 2)  # roofs and far fields show blur less than walls and roads do
        draw("solids", "solid", ROAD=0, GROUND=0, LAND=0, FILTER_TAPS=plain_taps, **sheets)
        draw("props", "solid", ROAD=0, GROUND=0, LAND=0, LAYERS=0, WANG=0)
        mode = TEXTURE_MODES.index(textures)
        far_mode = mode if textures in ("tiled", "stretched") else _STACKED_FLOORS
        for distant in (False, True):
            draw(
                "walls",
                "wall",
                distant,
                TEXTURES=far_mode if distant else mode,
                SHOW_CUTS=self.view.show_cuts and not distant,
                REFLECTIONS=self._reflections,
                CLOUD_REFLECTIONS=preset.cloud_reflections,
            )
        if target.samples > 1:
            context.enable_direct(_SAMPLE_ALPHA_TO_COVERAGE)
        draw("foliage", "foliage", SHADOW_PASS=0, MULTISAMPLED=target.samples > 1)
        context.disable_direct(_SAMPLE_ALPHA_TO_COVERAGE)
        draw("ground", "solid", ROAD=0, GROUND=1, LAND=0, **sheets)
        draw("roads", "solid", ROAD=1, GROUND=1, LAND=0, **sheets)
        draw("land", "solid", ROAD=0, GROUND=0, LAND=1, FILTER_TAPS=plain_taps, **sheets)
        with self._gpu.timed("sky"):
            program = self._resources.program("post/screen.vert", "lib/sky.frag", **sky)
            self._resources.draw_screen(program, uniforms)
        target.resolve()

    def _cast(self, parts: Sequence[Part], sun: Camera, near: bool) -> None:
        """Draw what casts shadows, for the near map or the far one."""
        depth = self._resources.program("lib/depth.vert", "lib/depth.frag")
        leaves = self._resources.program(
            "city/foliage.vert", "city/foliage_depth.frag", SHADOW_PASS=1, NIGHT=0, SHADOW_TAPS=1
        )
        for part in parts:
            camera = sun.relative_to(part.origin)
            uniforms = self._uniforms | camera.uniforms()
            for name in ("walls", "solids", "props", "foliage"):
                if mesh := part.meshes.get(name):
                    items = mesh.select_as_from(camera, _CASTER_RANGES[near])
                    mesh.draw(leaves if name == "foliage" else depth, uniforms, items)
