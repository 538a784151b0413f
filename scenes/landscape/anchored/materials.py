"""A place's textures on the GPU, and the uniform blocks of `shaders/landscape/anchored/`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Resources
from engine.gl.uniforms import Mat4, Sampler, Uniforms, Vec2, Vec3, Vec4
from engine.scene.lights import LUMA
from scenes.landscape.anchored.outdoors import Outdoors
from scenes.landscape.place.atlas import Atlas
from scenes.landscape.place.place import Place, opening_view, wooded_middle
from scenes.landscape.place.woods import REACH_METRES
from scenes.landscape.style.ground_tiles import flatness
from scenes.terrain.grid import Window
from scenes.vegetation.forest import TreeColours

_LITTER = np.array([1.25, 0.95, 0.6])  # the tint of dead leaves
_MUD = np.array([1.1, 1.0, 0.72])
_BARK = np.array([0.33, 0.27, 0.195])
_AIR = np.array([1.0, 1.5, 2.6])  # the bluest that a subtracted veil is
_TUSSOCK_LIGHT = 1.5
_HUMMOCKS, _DRIFTS = (0.13, 0.2, 0.2, 0.0), (0.2, 0.2, 0.2, 0.0)
_CLOUD_SHADOW = 0.36
_OPEN_SEA = 0.85  # its least choppiness
_PHOTO_LIGHT = 0.72  # the most of the land's shading that the photo's own stands in for
_TURF_METRES = 0.022  # a texel; a photo in which no leaf shows was not taken from nearer
_CROWN_LIGHT = 1.15  # what `shaders/vegetation/tree.glsl` gives a wood, over level ground


@dataclass(frozen=True, eq=False)
class _Maps(Uniforms):
    form: Sampler
    cover: Sampler
    owners: Sampler
    heights: Sampler
    grid: Vec4
    tiles: Sampler
    true_metres: Vec4
    leafy: Vec4
    photo_level: float
    flatness: Vec4
    ripples: Sampler
    choppiness: float

    atlas: Sampler
    hub_eyes: Mat4
    hub_places: Mat4
    atlas_radians: float
    keyframe_share: float


@dataclass(frozen=True, eq=False)
class _Colours(Uniforms):
    albedos: Mat4
    first_spreads: Mat4
    second_spreads: Mat4
    sheens: Mat4
    hummocks: Vec4
    forest_floor: Vec3
    canopy: Vec3
    planted: Vec3
    veil: Vec3
    rock_gain: Vec3
    rock_light: Vec4
    rock_chroma: float
    wooded: float
    cloud_shadow: Vec3
    water: Vec3
    bed: Vec3


@dataclass(frozen=True, eq=False)
class _Dome(Uniforms):
    sky_gradient: Sampler
    cloud_dome: Sampler
    photo_zenith: Vec3
    photo_horizon: Vec3
    cloud_gain: Vec3
    photo_yaw: float
    sky_lean: Vec3


@dataclass(frozen=True, eq=False)
class Viewport(Uniforms):
    viewport_corner: Vec2


class LandMaterials:
    def __init__(self, resources: Resources, place: Place) -> None:
        self._resources, look = resources, place.look
        self._form = resources.texture("land", place.form, mipmaps=True)
        self._cover = resources.texture("land", place.relief.cover)
        self._owners = resources.texture("land", place.owners)
        self._heights = resources.texture("land", place.relief.heights[..., None])
        self._tiles = resources.texture(
            "style", look.tiles, mipmaps=True, repeat=True, dithered=True
        )
        self._ripples = resources.texture(
            "style", look.ripples, mipmaps=True, repeat=True, dithered=True
        )
        self._clouds = resources.texture("sky", look.clouds)
        self._clouds.repeat_x = True
        self._gradient = resources.texture(
            "sky", np.zeros((1, len(look.grades[0].gradient), 4), np.float16)
        )
        self._flatness = flatness(look.tiles)
        self._atlas: tuple[Atlas, Any] | None = None

    def follow(self, place: Place, window: Window) -> None:
        """Take in what has changed within `window`, and any owners."""
        rows, columns = window
        box = columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start
        maps: tuple[NDArray[Any], ...] = place.form, place.relief.cover, place.relief.heights
        for texture, pixels in zip((self._form, self._cover, self._heights), maps, strict=True):
            if min(box[2:]) > 0:
                texture.write(np.ascontiguousarray(pixels[window]), box)

        self._form.build_mipmaps()
        self._owners.write(place.owners)

    def blocks(self, place: Place, atlas: Atlas, air: Outdoors) -> tuple[Uniforms, ...]:
        if self._atlas is None or self._atlas[0] is not atlas:
            if self._atlas:
                self._resources.drop(self._atlas[1])
            self._atlas = (
                atlas,
                self._resources.texture("keyframes", atlas.pixels, mipmaps=True, dithered=True),
            )
            self._atlas[1].repeat_x = True
        self._gradient.write(np.insert(air.grade.gradient, 3, 1, axis=1).astype(np.float16))
        grid, look, photo = place.relief.grid, place.look, air.photo
        maps = _Maps(
            self._form,
            self._cover,
            self._owners,
            self._heights,
            (grid.centre, grid.scale, grid.rate, grid.side),
            self._tiles,
            np.maximum(look.tile_metres[:, 0], _TURF_METRES * ~look.leafy),
            look.leafy,
            float(look.photo_level),
            self._flatness,
            self._ripples,
            max(
                float(look.choppiness), _OPEN_SEA * (place.relief.heights[0, 0] < place.water_level)
            ),
            self._atlas[1],
            atlas.eyes,
            atlas.places,
            2 * math.pi / atlas.pixels.shape[1],
            float(look.has_rock),
        )
        yaw, gain = math.radians(opening_view(place.proxy).yaw), air.sky.cloud / photo.cloud
        lean = air.grade.sky_lean * (air.sky is photo)  # which is where its sun was
        dome = _Dome(self._gradient, self._clouds, photo.zenith, photo.horizon, gain, yaw, lean)
        return maps, _colours(place, air), dome


def _cloud_shadow(place: Place) -> tuple[float, float, float]:
    centre = place.relief.grid.centre
    return centre, centre, _CLOUD_SHADOW * (place.look.clouds.size > 4)


def _colours(place: Place, air: Outdoors) -> _Colours:
    """Albedos are what the photo shows, over the light that it was taken in."""
    grade, own, level = air.grade, place.look.grades[0], air.photo.level_light()
    albedos = grade.means / [level, level, level, air.rock_light]
    leaves = grade.trees.mean(axis=0) / level
    floor = 0.42 * albedos[0] + 0.1 * leaves + 0.38 * _LITTER * (albedos[0] @ LUMA)
    # The darkest of the veil is subtracted; the rest of it is a cast, which is divided out.
    veil = np.minimum(own.veil[:3], own.veil[0] * _AIR)
    rock_gain = albedos[3] / (own.means[3] * own.veil[3] + own.veil[:3] - veil)
    chroma = float(1 - own.veil[2] / (own.veil[2] + own.means[3, 2] * own.veil[3]))
    rock_light = np.append(
        air.rock_light, _PHOTO_LIGHT * np.sqrt(place.look.rock_shade) * (air.sky is air.photo)
    )
    mud = 0.16 * albedos[1] + _MUD * max(
        0.16 * albedos[1] @ LUMA, 0.5 * min(albedos[0] @ LUMA, 0.2)
    )
    mud *= 0.3 if place.look.snowbound else 1
    colours, first, second, sheens = np.insert(
        [albedos, *np.moveaxis(grade.spreads, 1, 0), grade.sheens], 3, 0, axis=2
    )
    floor = floor if place.tree_count else 0.8 * albedos[0]
    middle = wooded_middle(place.proxy, place.relief.grid)
    return _Colours(
        colours,
        first,
        second,
        sheens,
        _DRIFTS if place.look.snowbound else _HUMMOCKS,
        floor,
        0.8 * leaves if place.tree_count else floor,
        (middle.real, middle.imag, REACH_METRES),
        veil,
        rock_gain,
        rock_light,
        chroma,
        float(place.tree_count > 0),
        _cloud_shadow(place),
        grade.water / level,
        mud,
    )


def tree_colours(place: Place, air: Outdoors) -> TreeColours:
    own, now = place.look.grades[0].trees.mean(axis=0), air.grade.trees.mean(axis=0)
    gain = (own @ LUMA) * now / own / (_CROWN_LIGHT * air.photo.level_light())
    return TreeColours(gain, _BARK, float(place.look.tree_softness), _cloud_shadow(place))


def clutter_colours(place: Place, air: Outdoors) -> TreeColours:
    gain = (
        air.grade.means[0]
        / place.look.grades[0].means[0]
        / (_TUSSOCK_LIGHT * air.photo.level_light())
    )
    return TreeColours(gain, _BARK, 0.0, _cloud_shadow(place))
