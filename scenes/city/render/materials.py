"""The city's materials: its walls, its tiled ground and roofs, and its leaves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Resources
from engine.gl.uniforms import Sampler, Uniforms, Vec2
from engine.render.presets import Preset
from engine.scene.materials import Material
from scenes.city.geometry.finishes import FINISH_COUNT, finish_table
from scenes.city.sources.source import ROOM_TEXELS, Source
from scenes.city.surfaces.sheets import PLACES
from scenes.city.view import TEXTURE_MODES
from scenes.facade_decoding.buffers import SOURCE_LABEL, FacadeSources, stack_layers

_LAYER_MULTIPLE = 64  # texels, so that the first six mipmaps halve exactly
_STACKED_FLOORS = len(TEXTURE_MODES)  # the mode of `wall_texture.glsl` for distant walls


@dataclass(frozen=True, eq=False)
class _Rooms(Uniforms):
    rooms: Sampler


@dataclass(frozen=True, eq=False)
class _Foliage(Uniforms):
    foliage: Sampler


@dataclass(frozen=True, eq=False)
class _Sheets(Uniforms):
    materials: Sampler
    materials_texel: Vec2
    mappings: NDArray[np.float32]
    finishes: NDArray[np.float32]
    wang_places: tuple[int, ...] = PLACES


class CityMaterials:
    """`tiled` has one for each mesh but the walls."""

    def __init__(
        self,
        resources: Resources,
        preset: Preset,
        sources: Sequence[Source],
        enriched: Sequence[NDArray[np.uint8]],
        pictures: Mapping[str, NDArray[Any]],
        hilly: bool,
    ) -> None:
        anisotropy = preset.anisotropy_on(resources.gpu)
        images = enriched or [source.pixels for source in sources]
        zoom = len(images[0]) // len(sources[0].pixels)
        layers = stack_layers(images, _LAYER_MULTIPLE * zoom)
        self.sources = FacadeSources.upload(resources, layers, anisotropy, zoom)
        rooms = stack_layers([s.rooms() for s in sources], _LAYER_MULTIPLE // ROOM_TEXELS)
        self._rooms = _Rooms(resources.texture(SOURCE_LABEL, rooms, smooth=False))
        self._lit = {"LIGHT_MAP": 1, "HILLY": hilly}
        self._has_glass = any(source.mask_is_exact for source in sources)
        self._walls: dict[tuple[int, bool], Material] = {}

        textures = {
            name: resources.texture(
                "materials", pictures[name], mipmaps=True, repeat=True, anisotropy=anisotropy
            )
            for name in ("materials", "countryside", "foliage", "clouds")
        }
        self.clouds: Sampler = textures["clouds"]
        mappings = pictures["mappings"]
        shared = {"LAYERS": len(mappings), "FINISHES": FINISH_COUNT, **self._lit}
        shared |= {
            "WANG": bool(mappings[:, 2].any()),
        }
        shared |= dict.fromkeys(("ROAD", "GROUND", "LAND", "WATER", "SMOOTH"), 0)
        # Roofs and far fields show blur less than walls and roads do.
        plain = {"FILTER_TAPS": -(-preset.software_taps // 2)} if resources.gpu.is_software else {}

        def solid(sheets: str, on_ground: bool, **defines: int) -> Material:
            texture = textures[sheets]
            texel = 1 / texture.width, 1 / texture.height
            uniforms = _Sheets(texture, texel, mappings, finish_table(on_ground))
            return Material("city/solid.vert", "city/solid.frag", shared | defines, (uniforms,))

        glossy = 2 * preset.hdr
        leaves = (_Foliage(textures["foliage"]),)
        self.tiled = {
            "solids": solid("materials", False, SPECULAR=glossy, **plain),
            "ground": solid("materials", True, SPECULAR=glossy, GROUND=1),
            "roads": solid("materials", True, SPECULAR=0, GROUND=1, ROAD=1),
            "lanes": solid("materials", True, SPECULAR=0, GROUND=1, ROAD=2),
            "water": solid("materials", True, SPECULAR=glossy or 1, WATER=1, **plain),
            "hills": solid("countryside", True, SPECULAR=0, LAND=1, SMOOTH=1, **plain),
            "land": solid("countryside", True, SPECULAR=0, LAND=1, **plain),
            "foliage": Material(
                "city/foliage.vert", "city/foliage.frag", self._lit, leaves, False, "mask"
            ),
        }

    def walls(self, textures: str, show_cuts: bool, distant: bool) -> Material:
        mode = TEXTURE_MODES.index(textures)
        if distant and textures not in ("tiled", "stretched"):
            mode = _STACKED_FLOORS
        if (key := (mode, show_cuts and not distant)) not in self._walls:
            defines = {"TEXTURES": mode, "SHOW_CUTS": key[1], **self._lit}
            defines["SPECULAR"] = self._has_glass
            uniforms = self.sources, self._rooms
            self._walls[key] = Material("city/wall.vert", "city/wall.frag", defines, uniforms)
        return self._walls[key]
