"""Cars, street furniture and trees in a glTF file, as instances."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from assets.street.catalogue import CAR_KINDS, RANGES
from scenes.city.export.region import Region, within
from scenes.city.geometry.things import street_models
from scenes.city.model import City
from scenes.city.render.population import Instant, Population
from scenes.city.render.sight import Sight
from scenes.city.render.trees import wood_of
from scenes.io.gltf_writer import CLAMPED, GltfWriter, Surface
from scenes.vegetation.gltf_trees import GltfTrees

_FIRST_MESH = np.cumsum([0, *map(len, RANGES.values())])
_FARTHEST = np.array([ranges[-1] for ranges in RANGES.values()])
_FAR_SEEN_METRES = 120.0  # what shows from so far is exported wherever it stands
_TRIM_METRES = 0.003  # over the paint


class Street:
    """The `most` cars, trees and small things nearest to `eyes`, `(N, 2)`, get all their detail."""

    def __init__(
        self, writer: GltfWriter, city: City, region: Region | None, eyes: NDArray[Any], most: int
    ) -> None:
        self._writer, self._city, self._region, self._most = writer, city, region, most
        self._eyes, self._models = KDTree(eyes), street_models(fine=True)
        self.texels = int(2.25 * np.prod(self._models["atlas"].shape[1:3]))
        self._textures, self._finish = cache(self._add_textures), cache(self._add_finish)
        self._paint, self._model = cache(self._add_paint), cache(self._add_model)
        self._painted = cache(self._add_painted)

    def add_things(self, time: float) -> list[int]:
        """The traffic stands where it is at that time."""
        everything = Population(self._city._layout.arrays, self._city.settings.seed)
        rows = everything.seen(
            Sight.of_everything(len(RANGES)), Instant(time, time, 0, driving=True)
        )
        rows = rows[within(rows["place"], self._region) & (rows["pose"][:, 3] > 0.5)]
        cars, groups = rows["kind"] < CAR_KINDS, []
        for title, own in (("Cars", rows[cars]), ("Street furniture", rows[~cars])):
            near, nodes = self._nearest(own["place"]), []
            kept = near | (_FARTHEST[own["kind"]] > _FAR_SEEN_METRES)
            for kind, name in enumerate(RANGES):
                chosen = kept & (own["kind"] == kind)
                levels = np.minimum(~near[chosen], len(RANGES[name]) - 1).tolist()
                # The lowest bits of a paint choose the number plate.
                paints = map(tuple, (own["paint"][chosen] | (3, 3, 3, 0)).tolist())
                meshes = [self._painted(kind, *look) for look in zip(levels, paints, strict=True)]
                nodes += self._writer.add_instances(_title(kind), meshes, _transforms(own[chosen]))
            groups += self._writer.add_group(title, nodes)
        return groups

    def add_trees(self) -> list[int]:
        trees, around = (
            wood_of(self._city._layout.meshes["foliage"]).trees,
            self._city._surroundings,
        )
        trees = trees[within(trees, self._region)]
        wood = GltfTrees(self._writer, around.greens()[1] if around else np.ones(3))
        near = self._nearest(trees)
        nodes = wood.add_instances(trees[near], True) + wood.add_instances(trees[~near], False)
        return self._writer.add_group("Trees", nodes)

    def _nearest(self, points: NDArray[Any]) -> NDArray[np.bool_]:
        return np.asarray(self._eyes.query(points[:, :2])[0].argsort().argsort() < self._most)

    def _add_textures(self) -> tuple[int, int, int]:
        """The inks; the same, cut out where there is paint; and their roughness."""
        (inks, finishes), add = self._models["atlas"], self._writer.add_texture
        trim = np.dstack([inks[..., :3], 255 - inks[..., 3]])
        roughness = finishes[::2, ::2, :1] * np.array([0, 1, 0], np.uint8)
        pictures = {"": inks[..., :3], " trim": trim, " roughness": roughness}
        a, b, c = (add(f"Street{name}", pixels, CLAMPED) for name, pixels in pictures.items())
        return a, b, c

    def _add_finish(self, trim: bool) -> int:
        inks, cut_out, roughness = self._textures()
        return self._writer.add_material(
            "Street trim" if trim else "Street",
            cut_out if trim else inks,
            roughness=1,
            metallic_roughness=roughness,
            alphaMode="MASK" if trim else "OPAQUE",
        )

    def _add_paint(self, paint: tuple[int, ...]) -> int:
        colour, metallic = (np.array(paint[:3]) / 255) ** 2.2, 0.6 * paint[3] / 255
        name, inks = "Paint #{:02x}{:02x}{:02x}".format(*paint), self._textures()[0]
        return self._writer.add_material(
            name, inks, colour=(*colour, 1), roughness=0.25, metallic=metallic
        )

    def _add_model(self, kind: int, level: int, paint: tuple[int, ...] | None) -> int | None:
        """glTF cannot tint a part of a texture, so a car is paint all over, under its trim."""
        number = _FIRST_MESH[kind] + level
        (first, start), (last, end) = self._models["starts"][number : number + 2]
        own, triangles = self._models["vertices"][first:last], self._models["triangles"][start:end]
        triangles = triangles[own["axle"][triangles[:, 0], 1] >= 0]  # without the lamps' glow
        normals, layers = own["normal"], [(self._finish(False), 0.0)]
        if paint:
            layers = [(self._paint(paint), 0.0), (self._finish(True), _TRIM_METRES)]
        surfaces = [
            Surface(material, own["position"] + lift * normals, normals, own["uv"], None, triangles)
            for material, lift in layers
        ]
        return self._writer.add_mesh(_title(kind) + " far" * level, surfaces)

    def _add_painted(self, kind: int, level: int, paint: tuple[int, ...]) -> int | None:
        if kind >= CAR_KINDS:
            return self._model(kind, level, None)
        mesh = self._model(kind, level, white := (255, 255, 255, 0))
        assert mesh is not None
        return self._writer.add_variant(
            _title(kind), mesh, {self._paint(white): self._paint(paint)}
        )


def _title(kind: int) -> str:
    return list(RANGES)[kind].replace("_", " ").capitalize()


def _transforms(rows: NDArray[Any]) -> NDArray[np.float64]:
    heading, pitch = rows["place"][:, 3].astype(float), rows["pose"][:, 0]
    ahead = np.column_stack([np.cos(heading), np.sin(heading), pitch]) / np.hypot(1, pitch)[:, None]
    left = np.column_stack([-np.sin(heading), np.cos(heading), 0 * heading])
    return np.stack([ahead, left, np.cross(ahead, left), rows["place"][:, :3]], axis=1)
