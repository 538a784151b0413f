"""A wood in a glTF file: the library's trees as instances, and cards for the many far ones."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.gl.stream import quad_triangles
from scenes.io.gltf_writer import CLAMPED, GltfWriter, Surface
from scenes.vegetation import sprays
from scenes.vegetation.culling import BLUE, HEIGHT, NUMBER, RADIUS, RED, TURN
from scenes.vegetation.impostors import SIDE, card_half_height
from scenes.vegetation.library import FIRST, tree_library
from synthesis import bleed, linear_to_srgb

_Floats = NDArray[np.float32]
_KINDS = FIRST["tussock"]  # the low plants come after the trees
TEXELS = (sprays.COUNT * sprays.SIDE**2) + 2 * _KINDS * SIDE**2
_CUT_OUT = {"alphaMode": "MASK", "alphaCutoff": 0.4, "doubleSided": True}
_LEAF_GAIN, _CARD_GAIN = 5.0, 2.6  # on a crown's mean colour, which has its own shade in it
_CARD_LEVEL = 0.4  # the mean of a card's picture
_BARK = (0.3, 0.26, 0.2, 1.0)
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


class GltfTrees:
    """Of rows as a `Wood` has them. `gain` is on their colours."""

    def __init__(self, writer: GltfWriter, gain: ArrayLike) -> None:
        self._writer, self._gain, self._library = writer, np.asarray(gain), tree_library()
        self._leafy: dict[str, Any] = _CUT_OUT | writer.matte()
        self._sprays, self._cards = cache(self._add_sprays), cache(self._add_cards)
        self._bark = cache(lambda: writer.add_material("Bark", self._sprays(), colour=_BARK))

    def add_instances(self, trees: _Floats, whole: bool) -> list[int]:
        """A node for each: with all its branches if `whole`, or else as three cards."""
        numbers, colours = trees[:, NUMBER].astype(int), self._colours(trees)
        make = self._whole if whole else self._carded
        meshes = {
            number: make(number, colours[numbers == number].mean(axis=0))
            for number in np.unique(numbers).tolist()
        }
        name = "Tree" if whole else "Far tree"
        return self._writer.add_instances(name, [meshes[n] for n in numbers], self._places(trees))

    def add_wood(self, name: str, trees: _Floats, clear: float, veil: Sequence[float]) -> int:
        """One node of cards for them all, behind haze that lets `clear` through and adds `veil`."""
        corners, uv = self._card_corners(trees[:, NUMBER].astype(int))
        places = self._places(trees)
        points = corners @ places[:, :3] + places[:, 3:]
        colours = (_CARD_GAIN / _CARD_LEVEL * clear * self._colours(trees)).repeat(12, axis=0)
        material = self._writer.add_material(
            name, self._cards(), roughness=1, emissiveFactor=list(veil), **self._leafy
        )
        wood = _card_surface(material, points.reshape(-1, 3), uv.reshape(-1, 2), colours)
        return self._writer.add_node(name, self._writer.add_mesh(name, [wood]))

    def _colours(self, trees: _Floats) -> NDArray[Any]:
        lights = self._library.mean_light[trees[:, NUMBER].astype(int), None]
        return np.asarray(trees[:, RED : BLUE + 1] * lights * self._gain)

    def _places(self, trees: _Floats) -> NDArray[np.float64]:
        across = trees[:, RADIUS] / self._library.radii[trees[:, NUMBER].astype(int)]
        places = np.zeros((len(trees), 4, 3))
        places[:, 0, 0] = places[:, 1, 1] = across * np.cos(trees[:, TURN])
        places[:, 0, 1] = across * np.sin(trees[:, TURN])
        places[:, 1, 0], places[:, 2, 2] = -places[:, 0, 1], trees[:, HEIGHT]
        places[:, 3] = trees[:, :3]
        return places

    def _whole(self, number: int, colour: NDArray[Any]) -> int | None:
        writer, (first, end) = self._writer, self._library.starts[number : number + 2]
        quads, name = self._library.quads[first:end], _name(number)
        tint = (*np.minimum(_LEAF_GAIN * colour, 1), 1)
        leaves = writer.add_material(f"{name} leaves", self._sprays(), colour=tint, **self._leafy)
        wood = quads["uv"][:, 0, 0] * sprays.COUNT >= sprays.BARK
        surfaces = []
        for material, own in ((self._bark(), quads[wood]), (leaves, quads[~wood])):
            vertices, openness = own.ravel(), own.ravel()["openness"]
            shade = (0.35 + 1.1 * openness[:, 3:]).repeat(3, axis=1)
            normals = openness[:, :3] if material != leaves else None
            corners = vertices["position"], normals, vertices["uv"], shade
            surfaces.append(Surface(material, *corners, quad_triangles(len(own))))
        return writer.add_mesh(name, surfaces)

    def _carded(self, number: int, colour: NDArray[Any]) -> int | None:
        name, tint = f"{_name(number)} cards", np.minimum(_CARD_GAIN / _CARD_LEVEL * colour, 1)
        material = self._writer.add_material(
            name, self._cards(), colour=(*tint, 1), roughness=1, **self._leafy
        )
        corners, uv = self._card_corners(np.array([number]))
        return self._writer.add_mesh(name, [_card_surface(material, corners[0], uv[0], None)])

    def _card_corners(self, numbers: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """`(N, 12, 3)` and `(N, 12, 2)`: two crossed cards, and one level through the crown."""
        (a, b), radii = _SQUARE.T, self._library.radii[numbers, None]
        corners = np.zeros((len(numbers), 3, 4, 3))
        corners[:, 0, :, 0] = corners[:, 1, :, 1] = corners[:, 2, :, 0] = a * radii
        corners[:, :2, :, 2], corners[:, 2, :, 2] = 0.5 + card_half_height(0, 0) * b, 0.55
        corners[:, 2, :, 1] = b * radii
        uv = np.empty((len(numbers), 3, 4, 2))
        uv[..., 0] = (numbers[:, None, None] + 0.5 + 0.495 * a) / _KINDS
        uv[..., 1] = (np.array([[0], [0], [1]]) + 0.5 + 0.495 * b) / 2
        return corners.reshape(-1, 12, 3), uv.reshape(-1, 12, 2)

    def _add_sprays(self) -> int:
        leaf, wood, alpha = np.moveaxis(self._library.sprays / np.float32(255), 2, 0)
        return self._writer.add_texture("Sprays", _grey(leaf + wood, alpha), ("clamp", "repeat"))

    def _add_cards(self) -> int:
        """Each kind from the side, and under that from above."""
        left, right, wood, alpha = np.moveaxis(self._library.impostors[:_KINDS, ::2] / 255, 4, 0)
        light = left + right + 0.5 * wood
        light *= _CARD_LEVEL * (alpha.sum(axis=(2, 3)) / light.sum(axis=(2, 3)))[..., None, None]
        rows = (np.vstack([np.hstack(own[:, row]) for row in range(2)]) for own in (light, alpha))
        return self._writer.add_texture("Tree cards", _grey(*rows), CLAMPED)


def _card_surface(
    material: int, points: NDArray[Any], uv: NDArray[Any], colours: NDArray[Any] | None
) -> Surface:
    """With its faces' normals: an upward one would be turned down on a card's back."""
    return Surface(material, points, None, uv, colours, quad_triangles(len(points) // 4))


def _grey(premultiplied: NDArray[Any], alpha: NDArray[Any]) -> NDArray[np.uint8]:
    level = linear_to_srgb((premultiplied / np.maximum(alpha, 1e-3)).clip(0, 1))
    pixels = np.rint(255 * np.dstack([level] * 3)).astype(np.uint8)
    return np.dstack([bleed(pixels, alpha > 0.2), np.rint(255 * alpha).astype(np.uint8)])


def _name(number: int) -> str:
    kind = [kind for kind, first in FIRST.items() if first <= number][-1]
    return f"{kind.capitalize()} {number - FIRST[kind] + 1}"
