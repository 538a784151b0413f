"""Draws the fittings of the walls near the camera, and their shadows."""

from collections.abc import Callable, Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from assets.facades.maps import Fitting
from engine import Camera, Horizon, Resources
from engine.gl.instancing import InstancedMesh, MeshInstances
from engine.scene.materials import Material
from engine.scene.world import Draw
from scenes.city.facades.fittings import FITTING, fitting_mesh, fittings_on
from scenes.city.render.part import Part
from synthesis.facade.placement import PackedFacade

_MOST_PANELS = 4000  # whose fittings are kept, for each part
_DEEPEST_METRES = 2.0
_REACHES = np.array([0.5, 2, 1], np.float32)  # from a fitting's foot, as shares of its size


class _Found:
    """One part's fittings, as the bytes of each panel's rows."""

    def __init__(self, part: Part) -> None:
        self.spheres = part.walls.spheres + np.array([0, 0, 0, _DEEPEST_METRES], np.float32)
        self.rows: dict[int, bytes] = {}
        self._records = np.full((len(self.spheres), 12), np.nan, np.float32)

    def stale(self, part: Part, panels: NDArray[np.intp]) -> list[int]:
        """Those that have no rows for their facade as it is now. The caller makes them."""
        while len(self.rows) > _MOST_PANELS:
            self._records[oldest := next(iter(self.rows))] = np.nan
            del self.rows[oldest]
        records = part.tables.records.reshape(-1, 12).take(part.wall_of_panel[panels], axis=0)
        changed = (records != self._records.take(panels, axis=0)).any(axis=1)
        self._records[panels[changed]] = records[changed]
        return list(panels[changed].tolist())


class Fittings:
    """`of_sources` has each source's fittings and its width. They are gone at `metres`."""

    def __init__(
        self,
        resources: Resources,
        of_sources: Sequence[tuple[NDArray[np.float32], int]],
        metres: float,
    ) -> None:
        self._of_sources, self._metres = of_sources, metres
        self._meshes = {
            kind: InstancedMesh(resources, "fittings", fitting_mesh(kind), FITTING)
            for kind in Fitting
        }
        self._found: WeakKeyDictionary[Part, _Found] = WeakKeyDictionary()

    def draws(
        self,
        part: Part,
        camera: Camera,
        horizon: Horizon | None,
        material: Callable[[Fitting], Material],
    ) -> Iterator[Draw]:
        """`camera` is relative to the part. With no `horizon` it is the sun's, and has no range."""
        if part not in self._found:
            self._found[part] = _Found(part)
        found = self._found[part]
        panels = np.flatnonzero(camera.sees(found.spheres))
        if horizon:
            spheres, eye = found.spheres.take(panels, axis=0), camera.position.astype(np.float32)
            near = _lengths(spheres[:, :3] - eye) < self._metres + spheres[:, 3]
            panels = panels[near][horizon.shows(spheres[near], part.walls.tops[panels[near]])]
        for panel in found.stale(part, panels):
            facade = PackedFacade(part.tables, int(part.wall_of_panel[panel]))
            rows = fittings_on(part.walls, panel, facade, *self._of_sources[facade.layer])
            rows["foot"][:, 3] *= self._metres
            found.rows[panel] = rows.tobytes()
        rows = np.frombuffer(b"".join(map(found.rows.__getitem__, panels.tolist())), FITTING)
        shown = np.arange(len(rows))
        if horizon:
            spheres = rows["foot"].copy()
            spheres[:, 3] = _lengths(rows["size"][:, :3] * _REACHES)
            near = _lengths(spheres[:, :3] - eye) - spheres[:, 3] < rows["foot"][:, 3]
            shown = shown[camera.sees(spheres) & near]
        kinds, uniforms = rows["kind"][shown], part.uniforms
        for kind, mesh in self._meshes.items():
            if len(own := rows.take(shown[kinds == int(kind)])):
                shape = MeshInstances(mesh, own)
                yield Draw("fittings", material(kind), shape, part.origin, uniforms)


def _lengths(vectors: NDArray[np.float32]) -> NDArray[np.float32]:
    x, y, z = vectors.T
    return np.asarray(np.sqrt(x * x + y * y + z * z))
