"""All that the anchored method takes from a photo, but for its keyframes."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine.render.tone_curve import inverse_tone_map
from engine.scene.lights import LUMA
from scenes.landscape.style import ground_tiles
from scenes.landscape.style.light_estimation import Light, estimate_light
from scenes.landscape.style.photo_survey import PhotoSurvey
from scenes.landscape.style.ripples import make_ripples
from scenes.landscape.style.sky_dome import cloud_dome, sky_gradient, sky_lean
from scenes.landscape.style.styles import LandscapeStyle
from synthesis import cached_arrays, make_key
from synthesis.guided import Style

_Values = NDArray[np.float64]
_TREE_COLOURS = 64
_TALL_METRES, _SHORT_METRES = 0.48, 0.22  # of a tussock
_WOODS_FROM_GRASS = np.array([0.36, 0.42, 0.4])
_LAKE = np.array([0.012, 0.03, 0.036])  # albedo


@dataclass(frozen=True, eq=False)
class Grade:
    """What changes with a style's hour. Colours are radiances, with the photo's haze taken off."""

    light: _Values  # the fields of a `Light`
    gradient: _Values  # as `sky_gradient`
    sky_lean: _Values
    means: _Values  # as in a `Palette`
    spreads: _Values
    sheens: _Values
    veil: _Values  # on the rock: its colour, and the share that gets through
    trees: _Values  # (N, 3) the colours of crowns
    water: _Values  # its own colour, from above

    def towards(self, other: "Grade", share: float) -> "Grade":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Grade(*(a + share * (b - a) for a, b in pairs))


@dataclass(frozen=True, eq=False)
class Look:
    """`grades` are those of the style's own photo, and then of each of its hours."""

    grades: tuple[Grade, ...]
    sun: _Values  # as `PhotoSurvey.sun`
    rock_shade: _Values
    conifer_share: _Values
    tree_softness: _Values
    choppiness: _Values
    tile_metres: _Values  # (materials, places) the true size of a texel
    photo_level: _Values  # the tiles' mip level that has the photo's own pixels
    tiles: NDArray[np.uint8]
    leafy: NDArray[np.bool_]
    # On grass, bare ground and snow: how thickly they stand, their height, the shares of them
    # that are herbs and twigs, and their colour.
    tussocks: _Values
    stones: _Values
    snowbound: NDArray[np.bool_]
    has_rock: NDArray[np.bool_]  # or snow, to paint mountains with
    bushes: _Values  # their colour, and how thickly they stand
    bush_grounds: NDArray[np.bool_]  # whether they do on grass, and on bare ground
    clouds: NDArray[np.uint8]
    ripples: NDArray[np.uint8]

    def grade_at(self, style: LandscapeStyle, hour: float | None) -> Grade:
        before, after, share = style.at_hour(hour)
        photos = _photos(style)
        return self.grades[photos.index(before)].towards(self.grades[photos.index(after)], share)


def _photos(style: LandscapeStyle) -> list[Style]:
    return [style.style, *style.hours.values()]


def style_contents(style: LandscapeStyle) -> list[Any]:
    """All that decides how it looks."""
    photos = [value for photo in _photos(style) for value in photo.texture()]
    return [*photos, style.style.labels(), dict(style.labels), list(style.hours)]


def draft_look(style: LandscapeStyle) -> Look:
    """At once, with no detail and no clouds."""
    survey = PhotoSurvey(style)
    metres = [
        [survey.metres_a_cell(name, place) for place in ground_tiles.PLACES]
        for name in ground_tiles.MATERIALS
    ]
    return Look(
        tuple(_grade(PhotoSurvey(style, photo)) for photo in _photos(style)),
        np.array(survey.sun),
        np.array(survey.rock_shade),
        np.array(survey.conifer_share),
        np.array(survey.tree_softness),
        np.array(survey.choppiness),
        np.array(metres) / ground_tiles.TEXELS_A_CELL,
        np.log2(np.array(ground_tiles.TEXELS_A_CELL / max(survey.scale, 2))),
        ground_tiles.plain_tiles(),
        np.zeros(len(metres), bool),
        np.zeros((3, 7)),
        np.array(0.0),
        np.array(survey.painted_as["grass"] == "snow"),
        np.array(survey.painted_as["rock"] in ("rock", "snow")),
        survey.bushes() * (1, 1, 1, 1.2),
        np.array([survey.painted_as[name] == "ground" for name in ("grass", "ground")]),
        np.zeros((1, 1, 4), np.uint8),
        make_ripples(),
    )


def make_look(style: LandscapeStyle, seed: int) -> Look:
    names = [field.name for field in fields(Grade)]

    def compute() -> dict[str, NDArray[Any]]:
        survey, draft = PhotoSurvey(style), draft_look(style)
        tiles, leafy = ground_tiles.make_tiles(survey, seed)
        draft = replace(draft, tiles=tiles, leafy=leafy, clouds=cloud_dome(survey, seed))
        arrays = dict(vars(_with_clutter(draft, survey)))
        grades = arrays.pop("grades")
        return arrays | {name: np.array([getattr(one, name) for one in grades]) for name in names}

    arrays = cached_arrays(make_key("scenes.look", *style_contents(style), seed), compute)
    return Look(tuple(map(Grade, *(arrays.pop(name) for name in names))), **arrays)


def _with_clutter(look: Look, survey: PhotoSurvey) -> Look:
    """A lawn or a beach is smooth, and has next to none."""
    rough = np.interp(look.tiles[:6:2, ..., 3].std(axis=(1, 2)) / 64, (0.12, 0.35), (0.02, 1))
    tussocks = []
    for number, name in enumerate(ground_tiles.MATERIALS[:3]):
        shown = survey.painted_as[name]
        mean = look.grades[0].means[number] * (1 - 0.7 * look.grades[0].sheens[number])
        if shown == "snow":
            colours = survey.colours(name)
            dark = colours @ LUMA < 0.25 * mean @ LUMA
            twigs = colours[dark].mean(axis=0) if dark.any() else mean
            tussocks.append((min(0.45 * dark.mean(), 0.11), 1.7 * _TALL_METRES, 0, 0.95, *twigs))
        elif shown == "grass" and look.leafy[number]:
            tussocks.append((1.0, _TALL_METRES, 0.7, 0, *mean))
        else:
            density = 0.5 if shown == "grass" else 0.14 * bool(look.bushes[3])
            tussocks.append(
                (density * rough[number], _SHORT_METRES, 0.15, 0.3 * (shown != "grass"), *mean)
            )
    stones = 0.09 * rough[1] * (survey.painted_as["ground"] != "snow")
    return replace(look, tussocks=np.array(tussocks), stones=np.array(stones))


def _grade(survey: PhotoSurvey) -> Grade:
    gradient = sky_gradient(survey)
    zenith, horizon = inverse_tone_map(gradient[[-1, 0]])
    light = replace(estimate_light(survey.style, survey.shown), zenith=zenith, horizon=horizon)
    palette = ground_tiles.measure_palette(survey, horizon)
    return Grade(
        np.array(list(vars(light).values())),
        gradient.astype(float),
        sky_lean(survey),
        palette.means,
        palette.spreads,
        palette.sheens,
        np.append(*ground_tiles.material_veil(survey, "rock", horizon)),
        _crown_colours(survey, horizon),
        _water_colour(survey, light),
    )


def _crown_colours(survey: PhotoSurvey, horizon: _Values) -> _Values:
    """From dark to bright. With no trees in the photo, they are darker shades of its grass."""
    mask, (veil, clear) = survey.mask("trees"), survey.veil("trees", horizon)
    weight = ndimage.gaussian_filter(1.0 * mask, 2)[mask, None]
    colours = ndimage.gaussian_filter(survey.cells * mask[..., None], (2, 2, 0))[mask] / weight
    colours = np.maximum(colours - 0.6 * veil, 1e-3) / (0.4 + 0.6 * clear)
    # Dark foliage that is bluer than it is green is still veiled.
    dark = colours @ LUMA < 0.3 * horizon @ LUMA
    colours[dark, 2] = np.minimum(colours[dark, 2], 0.8 * colours[dark, 1])
    places = np.linspace(0.03, 0.93, _TREE_COLOURS) * len(colours)
    colours = colours[np.argsort(colours @ LUMA, kind="stable")[places.astype(int)]]
    if "trees" not in survey.style.labels:
        grey = (colours @ LUMA)[:, None]
        colours = _WOODS_FROM_GRASS * (0.5 * colours + 0.5 * grey * (0.75, 1.15, 0.5))
    # One tree differs from the next less than the light on them does.
    return np.asarray(colours**0.8 * colours.mean(axis=0) / (colours**0.8).mean(axis=0))


def _water_colour(survey: PhotoSurvey, light: Light) -> _Values:
    """The darker of the nearest water, where it reflects least."""
    if "water" not in survey.style.labels:
        return np.asarray(_LAKE * (0.6 * light.sun + light.sky))
    colours = survey.colours("water")
    near = colours[len(colours) // 2 :]
    dark = near[near @ LUMA <= np.median(near @ LUMA)].mean(axis=0)
    return np.asarray(np.maximum(dark - 0.12 * light.zenith, 0.45 * dark))
