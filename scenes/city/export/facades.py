"""Facades baked into ordinary textures: colour, lit windows and roughness."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import DataTable, Gpu, Resources
from engine.gl.uniforms import Uniforms
from scenes.city.facades.baking import bake_page, pack_page
from scenes.city.model import City
from scenes.city.render.source_maps import GpuSources
from scenes.facade_decoding.buffers import FacadeTables
from scenes.io.gltf_writer import CLAMPED, GltfWriter

_PAGE_SIDE = 4096
_MAPS = {"colour": 1, "windows": 3, "roughness": 3}  # and how many times coarser each is
_TEXELS = sum(shrink**-2 for shrink in _MAPS.values())  # for each of the colour's


@dataclass(frozen=True, eq=False)
class _Looks(Uniforms):
    wall_looks: DataTable


@dataclass(frozen=True, eq=False)
class BakedFacades:
    """For each wall of the city: its material, and its corner and size in that, from 0 to 1."""

    materials: NDArray[np.intp]
    places: NDArray[np.float64]
    texels_per_metre: float


def bake_facades(
    gpu: Gpu, writer: GltfWriter, city: City, walls: NDArray[np.intp], texels: float, glow: float
) -> BakedFacades:
    """On pages that hold about equal areas of wall. `glow` is the factor on lit windows."""
    records, vertices = city._layout.walls, city._layout.meshes["walls"].vertices
    density = np.array([source.texels_per_metre for source in city._sources])[records["source"]]
    # Every wall gets the same texels a metre, up to those of the finest source.
    sizes = np.maximum(records["size"] * (density[walls].max() / density)[:, None], 1)
    areas, texels = np.cumsum(sizes[walls].prod(axis=1)), texels / _TEXELS
    count = math.ceil(min(texels, 1.5 * areas[-1]) / _PAGE_SIDE**2)
    pages = np.split(walls, np.searchsorted(areas, areas[-1] * np.arange(1, count) / count))
    looks = np.zeros((len(records), 4), np.float32)
    looks[vertices["facade"]] = np.column_stack(
        [vertices["tint"][:, :3] / 127.5, vertices["gloss"]]
    )
    materials, shares = np.zeros(len(records), np.intp), np.zeros((len(records), 4))
    resources, scales = Resources(gpu), []
    try:
        uniforms = (
            *GpuSources(resources, city._sources, (), 1, True).uniforms,
            FacadeTables.upload(resources, city._work.tables.to_arrays()),
            _Looks(DataTable(resources, "facade_baked", looks)),
        )
        for number, page in enumerate(filter(len, pages), start=1):
            places, side = pack_page(
                resources, sizes[page], int(min((texels / count) ** 0.5, _PAGE_SIDE))
            )
            name, textures = f"Facades {number}", []
            for kind, (title, shrink) in enumerate(_MAPS.items()):
                shader = resources.shader(
                    "synthesis/facade_flat.vert", "city/bake_wall.frag", MAP=kind, FILTER_TAPS=1
                )
                pixels = bake_page(resources, shader, uniforms, places, side, page, shrink)
                textures.append(writer.add_texture(f"{name} {title}", pixels[..., :3], CLAMPED))
            materials[page], shares[page] = (
                _add_material(writer, name, textures, glow),
                places / side,
            )
            scales.append(float(places[:, 2].sum() / sizes[page, 0].sum() * density[walls].max()))
    finally:
        resources.release()
    return BakedFacades(materials, shares, min(scales))


def _add_material(writer: GltfWriter, name: str, textures: list[int], glow: float) -> int:
    colour, windows, roughness = textures
    lit: dict[str, Any] = {"emissiveTexture": {"index": windows}, "emissiveFactor": [glow] * 3}
    return writer.add_material(name, colour, roughness=1, metallic_roughness=roughness, **lit)
