"""Draws the fittings of the walls near the camera, and their shadows."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any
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
_NONE = np.zeros(0, FITTING)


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
        self._found: WeakKeyDictionary[Part, dict[tuple[int, bytes], NDArray[Any]]]
        self._found = WeakKeyDictionary()

    def draws(
        self,
        part: Part,
        camera: Camera,
        horizon: Horizon | None,
        material: Callable[[Fitting], Material],
    ) -> Iterator[Draw]:
        """`camera` is relative to the part. With no `horizon` it is the sun's, and has no range."""
        spheres = part.walls.spheres + np.array([0, 0, 0, _DEEPEST_METRES], np.float32)
        panels = np.arange(len(spheres))
        if horizon:
            away = np.linalg.norm(spheres[:, :3] - camera.position.astype(np.float32), axis=1)
            panels = panels[away < self._metres + spheres[:, 3]]
            panels = panels[horizon.shows(spheres[panels], part.walls.tops[panels])]
        panels = panels[camera.sees(spheres[panels])]
        found = (self._on(part, panel).view(np.uint8) for panel in panels.tolist())
        rows = np.concatenate([_NONE.view(np.uint8), *found]).view(FITTING)
        rows["foot"][:, 3] *= self._metres
        if horizon:
            radii = np.linalg.norm(rows["size"][:, :3] * (0.5, 2, 1), axis=1)
            away = np.linalg.norm(rows["foot"][:, :3] - camera.position, axis=1)
            near = camera.sees(np.column_stack([rows["foot"][:, :3], radii]))
            rows = rows[near & (away - radii < rows["foot"][:, 3])]
        uniforms = part.uniforms
        for kind, mesh in self._meshes.items():
            if len(own := rows[rows["kind"] == kind]):
                shape = MeshInstances(mesh, own)
                yield Draw("fittings", material(kind), shape, part.origin, uniforms)

    def _on(self, part: Part, panel: int) -> NDArray[Any]:
        found, wall = self._found.setdefault(part, {}), int(part.wall_of_panel[panel])
        if (key := (panel, part.tables.records[3 * wall : 3 * wall + 3].tobytes())) not in found:
            if len(found) >= _MOST_PANELS:
                del found[next(iter(found))]
            facade = PackedFacade(part.tables, wall)
            found[key] = fittings_on(part.walls, panel, facade, *self._of_sources[facade.layer])
        return found[key]
