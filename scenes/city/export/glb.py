"""The city as one GLB file, with its facades baked into ordinary textures."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Gpu
from engine.scene.model import Instances
from engine.scene.sky import clear_sky
from scenes.city.export.facades import BakedFacades, bake_facades
from scenes.city.export.region import Region, within
from scenes.city.export.street import Street
from scenes.city.export.surfaces import TiledSurfaces
from scenes.city.layout import Layout
from scenes.city.model import City
from scenes.city.view import CityView
from scenes.io.gltf_staging import Shot, add_lights, add_models, check_texture_budget, texels_of
from scenes.io.gltf_writer import GltfWriter, Surface
from scenes.landscape.anchored.outdoors import outdoors
from scenes.landscape.export.land import add_land
from scenes.lighting import to_sun
from scenes.vegetation import gltf_trees
from synthesis import InputError, check_writable

_SMALL_SHARE = 0.25  # of the budget, at most, for all that is not a facade
_LAND_SHARE = 0.25  # for a terrain
_MOST_DETAILED = 1000  # cars, trees and pieces of furniture each
_DAY_GLOW = 0.1  # of lit windows


def check_glb_options(budget: float, region: Region | None) -> None:
    """Raise `InputError` for what `export_glb` would refuse of any city."""
    check_texture_budget(budget)
    if region and not (region[0] <= region[2] and region[1] <= region[3]):
        raise InputError(f"region: {list(region)} is not in the order west, south, east, north")


def export_glb(
    gpu: Gpu,
    city: City,
    path: str | Path,
    budget: float = 64.0,
    region: Region | None = None,
    *,
    view: CityView | None = None,
    shot: Shot | None = None,
) -> dict[str, Any]:
    """Write `city`, or the part in `region` (west, south, east, north in metres).

    All its textures together have at most `budget` million texels. `view` places the sun, and
    `shot` is its camera. Returns what was written.
    """
    path, view = Path(path), view or city.view
    check_writable(path)
    check_glb_options(budget, region)
    layout, writer, texels = city._layout, credited_writer(city), budget * 1e6
    walls = _walls_within(layout, region)
    city.synthesize()
    tiled = TiledSurfaces(writer, layout, city._pictures)
    eyes = shot.positions if shot else layout.walls["middle"][walls].mean(axis=0, keepdims=True)
    street = Street(writer, city, region, eyes[:, :2], _MOST_DETAILED)
    props = [
        Instances(group.model, group.transforms[within(group.spheres, region)])
        for group in city._props
    ]
    small = tiled.texels + street.texels + gltf_trees.TEXELS + texels_of(props)
    writer.shrink = min(math.sqrt(_SMALL_SHARE * texels / small), 1.0)
    solids, owners = tiled.solids()
    roofs = {
        number: solids[rows]
        for number, rows in _grouped(owners)
        if number in layout.walls["building"][walls]
    }
    origins = _origins(layout)
    covers = {n: list(tiled.surfaces(corners, origins[n])) for n, corners in roofs.items()}
    roots = writer.add_group("Ground", tiled.add_ground(region, solids[owners < 0]))
    roots += street.add_things(shot.moments[0].time if shot else 0.0) + street.add_trees()
    roots += writer.add_group("Props", add_models(writer, props))

    writer.shrink, sky = 1.0, clear_sky(to_sun(view.lighting, view.hour))
    if city._surroundings and region is None:
        place, style = city._surroundings.place, city._surroundings.style
        air = outdoors(place, style, view.lighting, view.hour, clear=True)
        roots += add_land(gpu, writer, place, air, eyes, _LAND_SHARE * texels)
    glow = max(min(1.6 * sky.night, 1.0), _DAY_GLOW)
    facades = bake_facades(gpu, writer, city, walls, texels - writer.texels, glow)
    buildings = []
    for number, surfaces in _walls_by_building(layout, walls, facades, origins):
        name = f"Building {number + 1:04}"
        mesh = writer.add_mesh(name, surfaces + covers.get(number, []))
        buildings.append(writer.add_node(name, mesh, origins[number]))
    roots = writer.add_group("Buildings", buildings) + roots + add_lights(writer, sky)
    writer.write(path, roots + ([shot.add_to(writer)] if shot else []))
    return {
        "facades": len(walls),
        "buildings": len(buildings),
        "texels": writer.texels,
        "texels_per_metre": round(facades.texels_per_metre, 2),
        "bytes": path.stat().st_size,
    }


def credited_writer(city: City, compact: bool = False) -> GltfWriter:
    writer = GltfWriter(compact)
    writer.tree["asset"] |= {"copyright": city._credit} if city._credit else {}
    writer.tree["asset"] |= {"extras": {"origin": city._origin}} if city._origin else {}
    return writer


def _grouped(numbers: NDArray[Any]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Each value, and where it stands."""
    order = numbers.argsort(kind="stable")
    values, firsts = np.unique(numbers[order], return_index=True)
    return zip(values.tolist(), np.split(order, firsts[1:]), strict=False)


def _origins(layout: Layout) -> dict[int, NDArray[np.float64]]:
    """The middle of each building's foot."""
    vertices, origins = layout.meshes["walls"].vertices, {}
    for number, rows in _grouped(layout.walls["building"][vertices["facade"]]):
        points = vertices["position"][rows].astype(float)
        low, high = points.min(axis=0), points.max(axis=0)
        origins[number] = np.append((low + high)[:2] / 2, low[2]).round(3)
    return origins


def _walls_within(layout: Layout, region: Region | None) -> NDArray[np.intp]:
    """Of whole buildings, since one with a wall outside the region would stand open."""
    inside = [n for n, middle in _origins(layout).items() if within(middle[None], region)[0]]
    if not inside:
        raise InputError(
            f"region: {list(region or ())} holds no building's middle; "
            f"the city lies within {layout.reach:.0f} m of 0, 0"
        )
    return np.flatnonzero(np.isin(layout.walls["building"], inside))


def _walls_by_building(
    layout: Layout, walls: NDArray[np.intp], facades: BakedFacades, origins: dict[int, Any]
) -> Iterator[tuple[int, list[Surface]]]:
    corners = layout.meshes["walls"].vertices[layout.meshes["walls"].triangles]
    corners = corners[np.isin(corners["facade"][:, 0], walls)]
    for number, rows in _grouped(layout.walls["building"][corners["facade"][:, 0]]):
        surfaces = []
        for material, own in _grouped(facades.materials[corners["facade"][rows, 0]]):
            vertices = corners[rows[own]].ravel()
            place = facades.places[vertices["facade"]]
            uv = place[:, :2] + vertices["uv"] * place[:, 2:]
            normals = np.insert(vertices["normal"], 2, 0, axis=1)
            surfaces.append(Surface(material, vertices["position"] - origins[number], normals, uv))
        yield number, surfaces
