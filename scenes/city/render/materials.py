"""The city's materials: walls and their fittings, tiled ground and roofs, models and leaves."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.facades.maps import Fitting
from assets.materials import MATERIAL_METRES
from engine import Resources
from engine.gl.uniforms import Sampler, Uniforms, Vec2
from engine.render.presets import Preset
from engine.scene.materials import Material
from scenes.city.geometry.finishes import FINISH_COUNT, finish_table
from scenes.city.render.effects import Budget
from scenes.city.render.source_maps import GpuSources
from scenes.city.sources.source import Source
from scenes.city.surfaces.sheets import PLACES
from scenes.city.view import TEXTURE_MODES

_STACKED_FLOORS = len(TEXTURE_MODES)  # the mode of `wall_texture.glsl` for distant walls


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
    """Each is made once for a set of `effects`, which is set before a frame's are asked for."""

    def __init__(
        self,
        resources: Resources,
        preset: Preset,
        budget: Budget,
        sources: Sequence[Source],
        enriched: Sequence[NDArray[np.uint8]],
        pictures: Mapping[str, NDArray[Any]],
        hilly: bool,
    ) -> None:
        anisotropy = preset.anisotropy_on(resources.gpu)
        self.sources = GpuSources(resources, sources, enriched, anisotropy, preset.hdr)
        self.effects: Set[str] = budget.effects
        self._budget, self._hilly, self._deep = budget, hilly, preset.hdr
        self._has_glass = any(source.mask_is_exact for source in sources)
        self._made: dict[tuple[Any, ...], Material] = {}

        textures = {
            name: resources.texture(
                "materials", pictures[name], mipmaps=True, repeat=True, anisotropy=anisotropy
            )
            for name in ("materials", "countryside", "foliage", "clouds")
        }
        self.clouds: Sampler = textures["clouds"]
        self._leaves = _Foliage(textures["foliage"])
        mappings = pictures["mappings"]
        shared: dict[str, int] = {
            "LAYERS": len(mappings),
            "FINISHES": FINISH_COUNT,
            "WANG": bool(mappings[:, 2].any()),
        }
        shared |= dict.fromkeys(("ROAD", "GROUND", "LAND", "WATER", "SMOOTH"), 0)
        shared["PLASTER"] = list(MATERIAL_METRES).index("plaster")
        # Roofs and far fields show blur less than walls and roads do.
        plain = {"FILTER_TAPS": -(-preset.software_taps // 2)} if resources.gpu.is_software else {}

        def solid(sheets: str, on_ground: bool, **defines: int) -> tuple[_Sheets, dict[str, int]]:
            texture = textures[sheets]
            texel = 1 / texture.width, 1 / texture.height
            return _Sheets(texture, texel, mappings, finish_table(on_ground)), shared | defines

        glossy = 2 * preset.hdr
        self._solids = {
            "solids": solid("materials", False, SPECULAR=glossy, **plain),
            "ground": solid("materials", True, SPECULAR=glossy, GROUND=1),
            "roads": solid("materials", True, SPECULAR=glossy, GROUND=1, ROAD=1),
            "lanes": solid("materials", True, SPECULAR=glossy, GROUND=1, ROAD=2),
            "water": solid("materials", True, SPECULAR=glossy or 1, WATER=1, **plain),
            "hills": solid("countryside", True, SPECULAR=0, LAND=1, SMOOTH=1, CASCADES=0, **plain),
            "land": solid("countryside", True, SPECULAR=0, LAND=1, **plain),
        }

    @property
    def defines(self) -> dict[str, int]:
        return self._budget.defines(self.effects) | {"LIGHT_MAP": 1, "HILLY": self._hilly}

    def foliage(self, swaying: bool = True) -> Material:
        still = {} if swaying else {"WIND": 0}
        return self.make("foliage", "foliage", (self._leaves,), alpha_mode="mask", **still)

    def solid(self, name: str, distant: bool, fading: bool) -> Material:
        sheets, defines = self._solids[name]
        own = {"FADING": fading} | ({"NEIGHBOURS": 0} if distant else {})
        return self.make("solid", "solid", (sheets,), **defines, **own)

    def walls(self, textures: str, show_cuts: bool, distant: bool) -> Material:
        mode = TEXTURE_MODES.index(textures)
        if distant and textures not in ("tiled", "stretched"):
            mode = _STACKED_FLOORS
        defines = {"TEXTURES": mode, "SHOW_CUTS": show_cuts and not distant}
        defines["SPECULAR"] = 2 if self._deep else self._has_glass
        defines |= {"FITTINGS": 0, "NEIGHBOURS": 0} if distant else {}
        return self.make("wall", "deep_wall" if self._deep else "wall", (), **defines)

    def fitting(self, kind: Fitting) -> Material:
        thin = kind >= Fitting.RAILING
        return self.make("fitting", "fitting", (), double_sided=thin, KIND=kind, SPECULAR=0)

    def street_model(self, atlas: Uniforms, near_car: bool, walking: bool) -> Material:
        cabin = near_car and self._deep
        fragment = "street_model" if self._deep else "plain_model"
        return self.make(
            "street_model",
            fragment,
            (atlas,),
            double_sided=cabin,
            CABIN=cabin,
            WALKING=walking,
            SPECULAR=2 * self._deep,
        )

    def make(
        self, vertex: str, fragment: str, uniforms: tuple[Uniforms, ...], **more: Any
    ) -> Material:
        """Of shaders in `city/`. `more` has defines, and in lower case a `Material`'s fields."""
        key = vertex, fragment, uniforms, frozenset(self.effects), *more.items()
        if key not in self._made:
            defines = self.defines | {name: value for name, value in more.items() if name.isupper()}
            self._made[key] = Material(
                f"city/{vertex}.vert",
                f"city/{fragment}.frag",
                defines,
                (*self.sources.uniforms, *uniforms),
                **{name: value for name, value in more.items() if name.islower()},
            )
        return self._made[key]
