"""The numbers of a place, measured in its photo: horizon, scale, haze, sun, trees and water."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from engine.render.tone_curve import inverse_tone_map
from engine.scene.lights import LUMA
from scenes.landscape.style.styles import LandscapeStyle
from synthesis.guided import Style
from synthesis.guided.keyframes import without

_Colour = NDArray[np.float64]
_RADIANCES = inverse_tone_map(np.arange(256).clip(4, 247) / 255).astype(np.float32)
_LEVEL_LABELS = ("water", "grass", "ground", "snow")
_TREE_METRES = 18.0
_EYE_METRES = (4.0, 7.0)  # the photographer's, over the foreground
_BLUE_CAST = 0.6
_ODD_DEVIATIONS, _LANDMARK_DEVIATIONS = 2.6, 3.2
_LEAK_CELLS, _BROAD_CELLS = 14, 4
_SPREADS = ((0.12, 0.06, 0.08, 0.2), (0.25, 0.2, 0.25, 0.5))  # of tone, two hues and grain
_MOST_VEIL = 0.6  # of the light


def radiance(pixels: NDArray[np.uint8]) -> NDArray[np.float32]:
    """Of sRGB levels. Clipped whites can then still take shade, and blacks still divide."""
    return _RADIANCES[pixels]


class PhotoSurvey:
    """Of `shown`, which is the style's own photo or one of its hours.

    Rows and columns are cells of the style's sheet. `painted_as` has each standard name's stand-in.
    """

    def __init__(self, style: LandscapeStyle, shown: Style | None = None) -> None:
        self.style, self.shown = style, shown or style.style
        self.painted_as = style.stand_ins(())
        self.texture, _, _, self.scale = self.shown.texture()
        self.labels = self.shown.labels()
        self.focal_cells = 1.05 * max(self.labels.shape)  # a 37 mm lens, the usual for such photos

    def label_of(self, name: str) -> int:
        return self.style.labels[self.painted_as[name]]

    def mask(self, name: str) -> NDArray[np.bool_]:
        """The cells of that name's stand-in that are clear of its outline, if any are."""
        whole = self.labels == self.label_of(name)
        inner = ndimage.binary_erosion(whole, iterations=3, border_value=1)
        return np.asarray(inner if inner.sum() > 0.2 * whole.sum() else whole)

    def oddities(self, name: str) -> NDArray[np.bool_]:
        """The cells of that label that are something else: cast shadows, paths, puddles, people."""
        mask, tones = self.mask(name), np.log(self.cells + 4e-3)
        grey = tones @ LUMA
        grain = np.log(ndimage.gaussian_filter(np.abs(ndimage.laplace(grey)), 1.5) + 0.03)
        features = np.dstack(
            [grey, tones[..., 0] - tones[..., 1], tones[..., 2] - tones[..., 1], grain]
        )
        weight = ndimage.gaussian_filter(1.0 * mask, 2)[mask, None]
        features = ndimage.gaussian_filter(features * mask[..., None], (2, 2, 0))[mask] / weight
        usual = np.median(features[features[:, 0] >= np.percentile(features[:, 0], 25)], axis=0)
        spreads = np.clip(1.5 * np.median(np.abs(features - usual), axis=0), *_SPREADS)
        scores = np.abs((features - usual) / spreads).max(axis=1)
        odd = np.zeros_like(mask)
        odd[mask] = scores > max(_ODD_DEVIATIONS, np.percentile(scores, 62))
        # Cracks and tufts are thin or small, and belong.
        odd = ndimage.binary_propagation(
            ndimage.binary_erosion(odd, iterations=_BROAD_CELLS), mask=odd
        )
        return np.asarray(
            ndimage.binary_dilation(odd, iterations=2) & (self.labels == self.label_of(name))
        )

    def bushes(self) -> NDArray[np.float64]:
        """The colour of the dark, green spots on its bare ground, and their share of that."""
        if "ground" not in self.style.labels:
            return np.zeros(4)
        colours = self.colours("ground")
        usual = np.median(colours, axis=0)
        greener = colours[:, 1] / (colours[:, 0] + 1e-4) > max(
            1.15 * usual[1] / (usual[0] + 1e-4), 0.95
        )
        spots = greener & (colours @ LUMA < 0.6 * usual @ LUMA)
        return (
            np.append(colours[spots].mean(axis=0), spots.mean())
            if spots.mean() > 0.01
            else np.zeros(4)
        )

    @cached_property
    def rock_style(self) -> Style:
        """Without what a rough outline has left in the rock, such as the top of a tree."""
        others = ~np.isin(self.labels, [self.label_of(name) for name in ("rock", "snow", "sky")])
        border = ndimage.distance_transform_edt(~others) < _LEAK_CELLS * others.any()
        tones, rock = np.log(self.cells @ LUMA + 4e-3), self.labels == self.label_of("rock")
        if not (far := rock & ~border).any():
            return self.shown
        dark = ndimage.gaussian_filter(tones, 0.8) < np.percentile(tones[far], 1.5)
        return without(self.shown, ndimage.binary_dilation(dark & border, iterations=3) & rock)

    @cached_property
    def landmarks(self) -> NDArray[np.int32]:
        """Numbers from 1 for the marks on the rock that the eye would know again; 0 elsewhere."""
        rock, grey = self.mask("rock"), self.texture[..., :3].mean(axis=2)
        grey = grey.reshape(len(rock), self.scale, -1, self.scale).mean(axis=(1, 3)) * rock
        near, wide = (
            ndimage.gaussian_filter(grey, width)
            / (ndimage.gaussian_filter(1.0 * rock, width) + 1e-6)
            for width in (1.5, 12)
        )
        contrast = (near - wide) * rock / (1.5 * np.median(np.abs(near - wide)[rock]) + 1)
        bright, dark = (
            ndimage.binary_propagation(one > _LANDMARK_DEVIATIONS, mask=one > 2)
            for one in (contrast, -0.6 * contrast)  # shade is less memorable
        )
        marks = bright | dark
        return np.asarray(ndimage.label(ndimage.binary_dilation(marks, iterations=2))[0])

    def photo(self, scale: int) -> NDArray[np.uint8]:
        """`(H, W, 3)` at `scale` pixels a cell."""
        size = self.labels.shape[1] * scale, self.labels.shape[0] * scale
        return np.array(
            Image.fromarray(self.texture[..., :3]).resize(size, Image.Resampling.LANCZOS)
        )

    @cached_property
    def cells(self) -> NDArray[np.float32]:
        """The mean radiance of each."""
        rows, columns = self.labels.shape
        fine = radiance(self.texture[..., :3]).reshape(rows, self.scale, columns, self.scale, 3)
        return np.asarray(fine.mean(axis=(1, 3)))

    def colours(self, name: str) -> NDArray[np.float32]:
        return self.cells[self.mask(name)]

    @cached_property
    def horizon_row(self) -> float:
        """Where level land ends, or else the sky. With no sky it is above the picture."""
        own = self.style.labels
        if "sky" not in own:
            return -0.4 * len(self.labels)
        lowest_sky = np.percentile(np.nonzero(self.labels == own["sky"])[0], 97)
        level = np.isin(self.labels, [own[name] for name in _LEVEL_LABELS if name in own])
        return float(np.percentile(np.nonzero(level)[0], 2) if level.any() else lowest_sky)

    @cached_property
    def eye_metres(self) -> float:
        """A tree whose foot is as far below the horizon as it is tall is as tall as the eye."""
        trees = self.labels == self.style.labels.get("trees", -1)
        tall = trees.sum(axis=0)
        below = len(trees) - trees[::-1].argmax(axis=0) - self.horizon_row
        ratios = (below / np.maximum(tall, 1))[tall > 6]
        return float(np.clip(_TREE_METRES * np.median(ratios) if len(ratios) else 0, *_EYE_METRES))

    def metres_a_cell(self, name: str, place: float) -> float:
        """On level ground, at that share of the way down the label."""
        row = np.quantile(np.nonzero(self.mask(name))[0], place)
        return self.eye_metres / max(float(row) - self.horizon_row, 0.04 * self.focal_cells)

    def veil(self, name: str, horizon: _Colour) -> tuple[_Colour, float]:
        """The light that haze adds to that label, and the share of its own that gets through.

        Nothing outdoors is truly blue in its darkest shade, so that much is air (He et al. 2009).
        """
        colours = self.colours(name)
        luma = colours @ LUMA
        dark = colours[luma <= np.percentile(luma, 3)].mean(axis=0)
        veil = 0.8 * dark * np.interp(dark[2] / (dark[0] + 1e-4), (1.0, 1.5), (0, 1))
        # So is most of the blue that is left in far rock.
        rest = colours.mean(axis=0) - veil
        veil = veil + _BLUE_CAST * veil.any() * np.maximum(rest - rest[0], 0) * (name == "rock")
        lost = float(veil @ LUMA / (horizon @ LUMA + 1e-4))
        veil = veil * min(_MOST_VEIL / (lost + 1e-9), 1)
        return veil, 1 - min(lost, _MOST_VEIL)

    @cached_property
    def rock_shade(self) -> float:
        """From 0 for rock that is evenly lit, to 1 for rock with deep shade."""
        tones = np.log(self.colours("rock") @ LUMA + 1e-3)
        return float(np.interp(np.ptp(np.percentile(tones, (10, 90))), (0.7, 2.0), (0, 1)))

    @cached_property
    def sun(self) -> tuple[float, float]:
        """Degrees clockwise from the way that the photo looks, and above the horizon.

        It is on the side of the brighter flanks. Deep shade means that it is low and far round.
        """
        rock = self.labels == self.label_of("rock")
        luma = np.log(self.cells @ LUMA + 1e-3)
        lean = 0.0
        for width in (3, 7, 16):
            inside = ndimage.gaussian_filter(
                (self.labels != self.style.labels.get("sky")) * 1.0, width
            )
            leftward = np.gradient(inside, axis=1)[rock] * width  # positive on a left flank
            lean += _correlation(leftward, luma[rock])
        return 180 + math.copysign(60 + 12 * self.rock_shade, lean), 44 - 10 * self.rock_shade

    @cached_property
    def conifer_share(self) -> float:
        """Conifers are dark, and their spires make a wood's edges run up and down."""
        if "trees" not in self.style.labels:
            return 0.35
        grey = np.log(radiance(self.photo(2)) @ LUMA + 4e-3)
        zone = (self.labels == self.label_of("trees")).repeat(2, axis=0).repeat(2, axis=1)
        down, across = (np.abs(slope[zone]).mean() for slope in np.gradient(grey))
        red, green, _ = self.colours("trees").mean(axis=0)
        evergreen = np.interp(red / (green + 1e-5), (1.05, 1.3), (1, 0))
        return float(evergreen * np.interp(across / (down + 1e-6), (0.85, 1.1), (0, 1)))

    @cached_property
    def tree_softness(self) -> float:
        """From 0, for woods with deep shade between their crowns, to 1 for none."""
        if "trees" not in self.style.labels:
            return 0.15
        return float(
            np.interp(np.log(self.colours("trees") @ LUMA + 4e-3).std(), (0.2, 0.7), (0.65, 0))
        )

    @cached_property
    def choppiness(self) -> float:
        """0 for water that mirrors the far shore, and 1 for the open sea."""
        if "water" not in self.style.labels:
            return 0.15
        grey = np.log(self.cells @ LUMA + 1e-3)
        grey = ndimage.gaussian_filter(grey, 1.5) - ndimage.gaussian_filter(grey, (1.5, 14))
        rows, columns = np.nonzero(self.mask("water"))
        best = 0.0
        for twice_axis in range(2 * rows.min() - 40, 2 * rows.min() + 10):
            above = twice_axis - rows
            fits = (above >= 0) & (above < rows - 12)
            if fits.mean() > 0.3:
                pairs = grey[rows[fits], columns[fits]], grey[above[fits], columns[fits]]
                best = max(best, _correlation(*pairs))
        sky = self.labels == self.style.labels.get("sky", -1)
        water = self.labels == self.style.labels["water"]
        at_horizon = (sky[:-3] & water[3:]).any(axis=0).mean()
        return float(max(np.interp(best, (0.15, 0.4), (0.35, 0)), min(5 * at_horizon, 1)))


def _correlation(a: NDArray[Any], b: NDArray[Any]) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float((a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum() + 1e-12))
