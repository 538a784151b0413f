"""Woods on the GPU: geometry for the nearest trees, and blended cards for the rest."""

from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine import Camera, Resources
from engine.gl.stream import Quads, QuadStream, quad_triangles
from engine.gl.uniforms import Sampler, Uniforms, Vec3, Vec4
from engine.gl.vertex_layout import attributes
from engine.scene.materials import Material
from engine.scene.world import Draw
from scenes.terrain.horizon import Horizon
from scenes.vegetation.culling import HEIGHT, NUMBER, RADIUS, SHOWN, Wood, Z
from scenes.vegetation.impostors import ELEVATIONS
from scenes.vegetation.library import COUNT, FIRST, TreeLibrary

_ROW = np.dtype([("foot", "f4", 4), ("shape", "f4", 4), ("leaves", "f4", 4)])  # as in `culling`
_FADE_HEIGHTS = (1.4, 2.0)  # distances, between which a tree's geometry gives way to its card
_REACHES = (4.0, 32.0)  # times those, for low plants and stones, which have few triangles
_REACH_OF = np.repeat([1, *_REACHES], np.diff([0, FIRST["tussock"], FIRST["stone"], COUNT]))
_LEVEL_SINE = 0.18  # of the elevation where a card starts to blend in its second picture
_CASTER_RADIANS, _CLUTTER_RADIANS = 0.025, 0.05
_FIRST_LAYERS = {f"FIRST_{kind.upper()}": len(ELEVATIONS) * FIRST[kind] for kind in FIRST}
_SHADOW_METRES = 45.0
_LEAST_PIXELS = 24.0  # of a tree's height, below which a wood is thinned


@dataclass(frozen=True, eq=False)
class _TreeTextures(Uniforms):
    impostors: Sampler
    sprays: Sampler
    tree_fade: Vec4
    crown_radii: NDArray[np.float32]
    mean_lights: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class TreeColours(Uniforms):
    """`leaf_gain` multiplies each tree's own colour. `leaf_softness` fills in their shade."""

    leaf_gain: Vec3
    bark: Vec3
    leaf_softness: float
    cloud_shadow: Vec3  # as in `shaders/lib/cloud_shadow.glsl`


@dataclass(frozen=True, eq=False)
class _NearTrees:
    forest: "Forest"
    trees: NDArray[np.float32]

    def render(self, program: moderngl.Program) -> None:
        self.forest.render_geometry(program, self.trees)


class Forest:
    """Draws any `Wood` of the library's trees. If it is `lamplit`, draws need a `LightMap`.

    Trees are geometry from `near` times as far as usual. `defines` go to their shaders.
    """

    def __init__(
        self, resources: Resources, library: TreeLibrary, lamplit: bool = False, near: float = 1.0
    ) -> None:
        self._fade = near * _FADE_HEIGHTS[0], near * _FADE_HEIGHTS[1]
        self.defines = _FIRST_LAYERS | {
            "TREES": len(library.radii),
            "LIGHT_MAP": lamplit,
            "HILLY": lamplit,
        }
        self._resources, self._starts = resources, library.starts.tolist()
        cards = library.impostors.reshape(-1, *library.impostors.shape[2:])
        sprays = resources.texture("trees", library.sprays[..., (0, 1, 2, 2)], mipmaps=True)
        sprays.repeat_y = True
        impostors = resources.texture("trees", cards, mipmaps=True, dithered=True)
        self._textures = _TreeTextures(
            impostors,
            sprays,
            (*self._fade, *_REACHES),
            library.radii,
            library.mean_light,
        )
        self._cards = QuadStream(resources, "trees", _ROW)
        self._dtype = library.quads.dtype
        self._quads = resources.buffer("trees", library.quads)
        self._indices = resources.buffer("trees", quad_triangles(len(library.quads)))
        self._instance = resources.buffer("trees", np.zeros(1, _ROW), dynamic=True)
        self._arrays: dict[moderngl.Program, moderngl.VertexArray] = {}

    def draws(
        self,
        wood: Wood,
        colours: TreeColours,
        camera: Camera,
        rows: float,
        horizon: Horizon,
        close_ups: bool,
    ) -> list[Draw]:
        """For a view that is `rows` pixels high. Without `close_ups` every tree is a card."""
        trees, distances = wood.in_view(
            camera, _LEAST_PIXELS * 2 * camera.spread[1] / rows, horizon
        )
        uniforms = self._textures, colours
        if not close_ups:
            return self._card_draws(trees, distances, camera, uniforms, False)
        return self._near_and_far(trees, distances, camera, uniforms, False)

    def _near_and_far(
        self,
        trees: NDArray[Any],
        distances: NDArray[Any],
        camera: Camera,
        uniforms: tuple[Uniforms, ...],
        sparse: bool,
    ) -> list[Draw]:
        sizes = trees[:, HEIGHT] * _REACH_OF[trees[:, NUMBER].astype(int)]
        carded, near = distances > self._fade[0] * sizes, distances < self._fade[1] * sizes
        draws = self._card_draws(trees[carded], distances[carded], camera, uniforms, True)
        if near.any():
            shaders = "vegetation/tree.vert", "vegetation/tree.frag"
            material = Material(*shaders, dict(self.defines), uniforms, True, "mask")
            draws.insert(0, Draw("near trees", material, _NearTrees(self, trees[near])))
        shading = (distances < _SHADOW_METRES) & (sparse | (trees[:, NUMBER] >= FIRST["stone"]))
        if len(shadows := trees[shading]):
            shadows[:, SHOWN] *= np.minimum(2.5 * (1 - distances[shading] / _SHADOW_METRES), 1)
            draws.insert(0, self._quad_draw("contact_shadow", shadows, uniforms, {}))
        return draws

    def clutter(
        self, wood: Wood, colours: TreeColours, camera: Camera, reach: float, sparse: bool
    ) -> list[Draw]:
        """Small things, as cards that thin out and are gone at `reach`, through any lens.

        Stones have a contact shadow, and so have plants that are `sparse`.
        """
        things, distances = wood.in_frustum(camera, camera.position, _CLUTTER_RADIANS)
        order = np.flatnonzero(distances < reach)
        order = order[distances[order].argsort()]
        things, distances = things[order], distances[order]
        shown = things[:, SHOWN] * np.clip(2.2 * (1 - distances / reach), 0, 1)
        things[:, [HEIGHT, RADIUS]] *= np.sqrt(shown)[:, None]
        things[:, SHOWN] = np.minimum(3 * shown, 1)
        return self._near_and_far(things, distances, camera, (self._textures, colours), sparse)

    def _card_draws(
        self,
        far: NDArray[Any],
        distances: NDArray[Any],
        camera: Camera,
        uniforms: tuple[Uniforms, ...],
        fade: bool,
    ) -> list[Draw]:
        """`far` is nearest first. Its end is seen from the side, and needs one picture."""
        rise = (camera.position[2] - far[:, Z] - far[:, HEIGHT] / 2) / distances
        steep = np.flatnonzero(rise > _LEVEL_SINE).max(initial=-1) + 1
        return [
            self._card_draw(some[::-1], uniforms, FADE=fade, TWO_ELEVATIONS=two)
            for some, two in ((far[steep:], False), (far[:steep], True))
            if len(some)
        ]

    def casters(self, wood: Wood, sun: Camera, middle: NDArray[np.float64] | None) -> Draw:
        """With `middle`, woods are thinned as they would be seen from there."""
        thinning = (np.zeros(3), 0.0) if middle is None else (middle, _CASTER_RADIANS)
        return self._card_draw(wood.in_frustum(sun, *thinning)[0], (self._textures,), FADE=0)

    def _card_draw(
        self, trees: NDArray[Any], uniforms: tuple[Uniforms, ...], **defines: int
    ) -> Draw:
        return self._quad_draw("card", trees, uniforms, defines)

    def _quad_draw(
        self,
        shader: str,
        trees: NDArray[Any],
        uniforms: tuple[Uniforms, ...],
        defines: dict[str, int],
    ) -> Draw:
        shaders = f"vegetation/{shader}.vert", f"vegetation/{shader}.frag"
        material = Material(*shaders, defines | self.defines, uniforms, True, "sorted")
        return Draw("trees", material, Quads(self._cards, trees))

    def render_geometry(self, program: moderngl.Program, trees: NDArray[np.float32]) -> None:
        """One call a tree, nearest first, so that the depth test spares the most."""
        if program not in self._arrays:
            content = attributes(program, self._quads, self._dtype)
            content += attributes(program, self._instance, _ROW, "/i")
            array = self._resources.gpu.context.vertex_array(program, content, self._indices)
            self._arrays[program] = self._resources.own(array)
        for tree in trees:
            first, end = self._starts[int(tree[NUMBER]) : int(tree[NUMBER]) + 2]
            self._instance.orphan()
            self._instance.write(tree)
            self._arrays[program].render(vertices=6 * (end - first), first=6 * first, instances=1)
