"""The city as one GLB file, with its facades baked into ordinary textures."""

import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy.spatial import KDTree

from assets.materials import MATERIAL_METRES
from assets.street.catalogue import RANGES
from engine import Geometry, Gpu, Resources
from engine.scene.materials import TextureMap
from scenes.city.facades.baking import bake_page
from scenes.city.geometry.things import NO_THINGS, plan_of, street_models
from scenes.city.model import City
from scenes.facade_decoding.buffers import FacadeSources, FacadeTables, stack_layers
from synthesis import InputError, atomic_path, check_writable

Region = tuple[float, float, float, float]

_PAGE_SIDE = 4096
_BUDGETS = (1.0, 2048.0)  # million texels
_SMALL_SHARE = 0.2  # of the budget, at most, for all that is not a facade
_SEEN_FROM_METRES = 120.0  # exports the level of detail that is drawn from this far
_WHITE = TextureMap(np.full((1, 1, 4), 255, np.uint8))
_Z_TO_Y = np.array([(1, 0, 0), (0, 0, -1), (0, 1, 0)], np.float32)


def check_glb_options(budget: float, region: Region | None) -> None:
    """Raise `InputError` for what `export_glb` would refuse of any city."""
    if not _BUDGETS[0] <= budget <= _BUDGETS[1]:
        raise InputError(
            f"texture budget: {budget} is outside {_BUDGETS[0]:g} to {_BUDGETS[1]:g} million texels"
        )
    if region and not (region[0] <= region[2] and region[1] <= region[3]):
        raise InputError(f"region: {list(region)} is not in the order west, south, east, north")


def export_glb(
    gpu: Gpu, city: City, path: str | Path, budget: float = 64.0, region: Region | None = None
) -> dict[str, Any]:
    """Write `city`, or what has its middle in `region` (west, south, east, north in metres).

    All its textures together have at most `budget` million texels. Returns what was written.
    """
    import trimesh

    check_writable(path)
    check_glb_options(budget, region)
    city.synthesize()
    layout = city._layout
    # Whole buildings only: one with a wall outside the region would stand open.
    inside = np.isin(
        layout.walls["building"], layout.walls["building"][_within(layout.walls["middle"], region)]
    )
    if not inside.any():
        raise InputError(
            f"region: {list(region or ())} holds no building; "
            f"the city lies within {layout.reach:.0f} m of 0, 0"
        )

    parts = list(_surroundings(city, region, inside))
    texels = sum(image.width * image.height for _, _, _, image in parts)
    shrink = min(math.sqrt(_SMALL_SHARE * budget * 1e6 / max(texels, 1)), 1.0)
    parts = [
        (n, v, f, i.resize((max(int(i.width * shrink), 1), max(int(i.height * shrink), 1))))
        for n, v, f, i in parts
    ]
    left = budget * 1e6 - sum(image.width * image.height for *_, image in parts)
    pages, scale = _facades(gpu, city, np.flatnonzero(inside), left)

    scene = trimesh.Scene()
    for name, vertices, faces, image in (*pages, *parts):
        scene.add_geometry(_mesh(vertices, faces, image, name), node_name=name, geom_name=name)

    def credited(tree: dict[str, Any]) -> None:
        tree["asset"] |= {"copyright": city._credit} if city._credit else {}
        tree["asset"] |= {"extras": {"origin": city._origin}} if city._origin else {}

    with atomic_path(path) as scratch:
        scratch.write_bytes(
            trimesh.exchange.gltf.export_glb(scene, False, tree_postprocessor=credited)
        )
    return {
        "facades": int(inside.sum()),
        "texels": sum(image.width * image.height for *_, image in (*pages, *parts)),
        "texels_per_metre": round(scale, 2),
        "bytes": Path(path).stat().st_size,
    }


# Name, (N, 8) position, uv, tint; faces.
_Part = tuple[str, NDArray[Any], NDArray[Any], Image.Image]


def _within(points: NDArray[Any], region: Region | None, margin: Any = 0.0) -> NDArray[np.bool_]:
    if region is None:
        return np.ones(len(points), bool)
    away = np.maximum(region[:2] - points[:, :2], points[:, :2] - region[2:]).max(axis=1)
    return np.asarray(away <= margin)


def _chosen(geometry: Geometry, items: NDArray[np.bool_]) -> NDArray[np.uint32]:
    near, far = geometry.ranges.T
    drawn = items & (near <= _SEEN_FROM_METRES) & (far > _SEEN_FROM_METRES)
    return geometry.triangles[np.repeat(drawn, np.diff(geometry.starts))]


def _table(vertices: NDArray[Any], power: float) -> NDArray[np.float32]:
    """Position, uv and linear tint. glTF's colours cannot brighten, so those stop at 1."""
    tint = np.minimum((vertices["tint"][:, :3] / 127.5) ** power, 1)
    return np.column_stack([vertices["position"], vertices["uv"], tint]).astype(np.float32)


def _surroundings(city: City, region: Region | None, walls: NDArray[np.bool_]) -> Iterator[_Part]:
    """Roofs, props and the ground by material, then the trees and the countryside."""
    layout, pictures = city._layout, city._pictures
    batches: dict[int, list[NDArray[Any]]] = {}
    names = "solids", "ground", "roads", "lanes", "water", *("land",) * layout.on_terrain
    for name in filter(layout.meshes.__contains__, names):
        geometry = layout.meshes[name]
        items = _within(
            geometry.spheres, region, 0 if name == "solids" else geometry.spheres[:, 3].clip(0, 90)
        )
        if region and name == "solids":  # a roof goes with the walls under it
            nearest = KDTree(layout.walls["middle"][:, :2]).query(geometry.spheres[:, :2])[1]
            items = np.where(
                geometry.spheres[:, 2] > 4 + layout.ground(*geometry.spheres.T[:2]),
                walls[nearest],
                items,
            )
        corners = geometry.vertices[_chosen(geometry, items)]
        for layer in np.unique(corners["tint"][:, 0, 3]).tolist():
            batches.setdefault(layer, []).append(
                _table(corners[corners["tint"][:, 0, 3] == layer].ravel(), 2)
            )
    for layer, tables in batches.items():
        table = np.concatenate(tables)
        table[:, 3:5] *= pictures["mappings"][layer, :2]  # a sheet of tiles also repeats plainly
        yield _loose(list(MATERIAL_METRES)[layer], table, pictures["materials"][layer, ..., :3])

    yield from _props(city, region)
    yield from _street_models(layout.arrays.get("things", NO_THINGS), region)

    foliage = layout.meshes["foliage"]
    leaves = foliage.vertices[_chosen(foliage, _within(foliage.spheres, region))].ravel()
    if len(leaves):  # the clumps cannot face the camera, so each stands at its own angle
        turn = np.exp(1j * 37 * leaves["position"].sum(axis=1))
        table = _table(leaves, 1)
        across, up, radius = leaves["corner"].T
        table[:, :3] += radius[:, None] * np.column_stack(
            [
                across * turn.real - 0.5 * up * turn.imag,
                across * turn.imag + 0.5 * up * turn.real,
                0.87 * up,
            ]
        )
        yield _loose("trees", table, pictures["foliage"])
    if region is None and not layout.on_terrain:
        land = layout.meshes["land"]
        corners = land.vertices[_chosen(land, np.arange(len(land.tops)) == 0)]
        table = _table(corners.ravel(), 2)
        table[:, 3:5] *= pictures["mappings"][-1, :2]
        yield _loose("countryside", table, pictures["countryside"][0, ..., :3])


def _street_models(things: NDArray[Any], region: Region | None) -> Iterator[_Part]:
    """Those that stand, at their coarsest. A car's paint tints the whole of it."""
    things, models, tables = things[_within(things["place"], region)], street_models(), []
    ends = np.cumsum([len(ranges) for ranges in RANGES.values()])
    for kind, (end, ranges) in enumerate(zip(ends, RANGES.values(), strict=True)):
        if len(own := things[things["kind"] == kind]) and ranges[-1] > _SEEN_FROM_METRES:
            (first, start), (_, stop) = models["starts"][end - 1 : end + 1]
            corners = models["vertices"][first + models["triangles"][start:stop].ravel()]
            x, y, z = corners["position"].T
            plan = plan_of(own)[:, None] + np.exp(1j * own["place"][:, 3:]) * (x + 1j * y)
            table = np.empty((*plan.shape, 8), np.float32)
            table[..., 0], table[..., 1], table[..., 3:5] = plan.real, plan.imag, corners["uv"]
            table[..., 2] = own["place"][:, 2:3] + z + x * own["pitch"][:, None]
            table[..., 5:] = (own["paint"][:, None, :3] / 255) ** 2.2
            tables.append(table.reshape(-1, 8))
    if tables:
        yield _loose("street", np.concatenate(tables), models["atlas"][0, ..., :3])


def _props(city: City, region: Region | None) -> Iterator[_Part]:
    """With their base colour alone."""
    batches: dict[tuple[TextureMap | None, bool], list[NDArray[Any]]] = {}
    for group in city._props:
        for part in group.model.primitives:
            vertices, material = part.vertices, part.material
            uv = part.uv.get("base_colour", np.zeros((len(vertices), 2)))
            key = material.maps.get("base_colour"), material.alpha_mode != "opaque"
            for move in group.transforms[_within(group.spheres, region)]:
                columns = vertices["position"] @ move[:3] + move[3], uv, vertices["colour"][:, :3]
                batches.setdefault(key, []).append(np.column_stack(columns).astype(np.float32))
    for number, ((picture, cut_out), tables) in enumerate(batches.items()):
        pixels, scale = (picture or _WHITE).unmirrored()
        table = np.concatenate(tables)
        table[:, 3:5] *= scale
        yield _loose(f"props {number}", table, pixels if cut_out else pixels[..., :3])


def _loose(name: str, table: NDArray[np.float32], pixels: NDArray[np.uint8]) -> _Part:
    """From three rows of `table` for each triangle, with equal rows merged."""
    rows = np.ascontiguousarray(table).view(f"V{table.itemsize * table.shape[1]}").ravel()
    _, first, faces = np.unique(rows, return_index=True, return_inverse=True)
    return name, table[first], faces.reshape(-1, 3), Image.fromarray(pixels)


def _facades(
    gpu: Gpu, city: City, walls: NDArray[np.intp], texels: float
) -> tuple[list[_Part], float]:
    """Pages that hold about equal areas of wall; and the texels a metre that they reach."""
    layout = city._layout
    density = np.array([source.texels_per_metre for source in city._sources])[
        layout.walls["source"]
    ]
    # Every wall gets the same texels a metre, up to those of the finest source.
    sizes = np.maximum(layout.walls["size"] * (density[walls].max() / density)[:, None], 1)
    areas = np.cumsum(sizes[walls].prod(axis=1))
    count = math.ceil(min(texels, 1.5 * areas[-1]) / _PAGE_SIDE**2)
    side = int(min(math.sqrt(texels / count), _PAGE_SIDE))
    geometry, resources, scales = layout.meshes["walls"], Resources(gpu), []
    pages: list[_Part] = []
    try:
        layers = stack_layers([source.pixels for source in city._sources], 64)
        tables = FacadeTables.upload(resources, city._work.tables.to_arrays())
        uniforms = FacadeSources.upload(resources, layers), tables
        for page in np.split(
            walls, np.searchsorted(areas, areas[-1] * np.arange(1, count) / count)
        ):
            if not len(page):
                continue
            pixels, places = bake_page(resources, sizes[page], uniforms, side, page)
            corners = geometry.vertices[
                _chosen(geometry, np.isin(layout.panels["wall"], page))
            ].ravel()
            table, place = _table(corners, 1), places[np.searchsorted(page, corners["facade"])]
            table[:, 3:5] = (place[:, :2] + table[:, 3:5] * place[:, 2:]) / len(pixels)
            pages.append(_loose(f"facades {len(pages)}", table, pixels[..., :3]))
            scales.append(float(places[:, 2].sum() / sizes[page, 0].sum() * density[walls].max()))
    finally:
        resources.release()
    return pages, min(scales)


def _mesh(table: NDArray[np.float32], faces: NDArray[Any], image: Image.Image, name: str) -> Any:
    import trimesh

    cut_out = image.mode == "RGBA"
    encoded = io.BytesIO()  # trimesh keeps an image in the format that it was opened from
    image.save(encoded, "PNG" if cut_out else "JPEG", quality=92)
    material = trimesh.visual.material.PBRMaterial(
        name,
        baseColorTexture=Image.open(encoded),
        metallicFactor=0.0,
        roughnessFactor=0.9,
        alphaMode="MASK" if cut_out else "OPAQUE",
        doubleSided=cut_out,
    )
    visual = trimesh.visual.TextureVisuals(table[:, 3:5] * (1, -1) + (0, 1), material)
    visual.vertex_attributes["color"] = np.rint(255 * np.insert(table[:, 5:], 3, 1, axis=1)).astype(
        np.uint8
    )
    return trimesh.Trimesh(table[:, :3] @ _Z_TO_Y, faces, visual=visual, process=False)
