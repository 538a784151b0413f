"""The painter's camera, its daylight, and the frame that it paints into and develops.

World axes, in metres: x to the right, y up from the water level, z away from the camera.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from assets.styles.noise import Field, Mask, mix

PICTURE_SIZE = (1152, 720)  # pixels
WIDTH, HEIGHT = 1728, 1080  # samples: one and a half to a pixel
FOCAL = 1500.0  # samples
HORIZON = 585  # row
EYE_HEIGHT = 4.0  # metres above the water
SUN = np.array([-0.70, 0.62, -0.35], np.float32)  # unit vector: left of and behind the camera
TURF_BLUR = 1.2  # pixels; keeps single blades and pebbles from speckling the label map
GRAIN = 1.1  # sRGB levels

ACROSS = (np.arange(WIDTH, dtype=np.float32) + 0.5 - WIDTH / 2) / FOCAL  # x / z of each column
UPWARD = (HORIZON - 0.5 - np.arange(HEIGHT, dtype=np.float32)) / FOCAL  # y / z of each row


class Label(IntEnum):
    SKY = 0
    ROCK = 1
    TREES = 2
    GRASS = 3
    WATER = 4
    GROUND = 5


_LABEL_COLOURS = np.array(
    [(0, 160, 255), (140, 90, 60), (0, 100, 0), (120, 220, 60), (0, 0, 200), (240, 210, 130)],
    np.uint8,
)


@dataclass(frozen=True)
class Daylight:
    """Linear RGB colours of the light and the air."""

    sun: Field
    ambient: Field
    zenith: Field
    horizon: Field
    haze: Field
    visibility: float  # metres over which haze takes all but 1/e of the contrast

    def shade(self, albedo: Field, sunlit: Field, openness: Field) -> Field:
        return albedo * (sunlit[..., None] * self.sun + openness[..., None] * self.ambient)


class Frame:
    """Linear colour `(HEIGHT, WIDTH, 3)`, and the depth and label of each sample."""

    def __init__(self, light: Daylight, depth: Field) -> None:
        self.light = light
        self.depth = depth
        self.colour = np.zeros((HEIGHT, WIDTH, 3), np.float32)
        self.label = np.full((HEIGHT, WIDTH), Label.SKY, np.uint8)

    def fill(self, where: Mask, colour: Field, label: Label) -> None:
        self.colour[where] = colour
        self.label[where] = label

    def develop(self, rng: np.random.Generator) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
        """Add haze, a film's shoulder and grain; return the sRGB picture and its label map."""
        solid = (self.label != Label.SKY) & (self.label != Label.WATER)
        haze = 1 - np.exp(-np.where(solid, self.depth, 0) / self.light.visibility)
        linear = np.maximum(mix(self.colour, self.light.haze, haze), 0)
        linear /= np.cbrt(1 + linear * linear * linear)
        encoded = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
        picture = 255 * np.dstack([_reduce(encoded[..., channel]) for channel in range(3)])
        picture += rng.normal(0, GRAIN, (*picture.shape[:2], 1))
        cover = [_reduce((self.label == label).astype(np.float32)) for label in Label]
        for label in (Label.GRASS, Label.GROUND):
            cover[label] = ndimage.gaussian_filter(cover[label], TURF_BLUR)
        labels = _LABEL_COLOURS[np.argmax(cover, axis=0)]
        return np.clip(np.rint(picture), 0, 255).astype(np.uint8), labels


def _reduce(plane: Field) -> Field:
    image = Image.fromarray(np.ascontiguousarray(plane, np.float32))
    return np.asarray(image.resize(PICTURE_SIZE, Image.Resampling.BICUBIC))
