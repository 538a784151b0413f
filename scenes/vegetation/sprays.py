"""The pictures on a tree's cards: twigs of needles or of leaves, grass, bark and stone."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

SIDE = 512  # texels of one picture
NEEDLES, LEAVES = (0, 1), (2, 3)  # their places in the row
BLADES, STALKS, TWIGS, BARK, STONE, COUNT = range(4, 10)
_OVERSAMPLING = 2
_Ink = tuple[int, int, int]  # the leaf's brightness, the wood's, and alpha


def paint_sprays(rng: np.random.Generator) -> NDArray[np.uint8]:
    """`(SIDE, COUNT * SIDE, 3)` inks, premultiplied. A twig grows from the middle of row 0."""
    pictures = []
    for paint in (_needles, _needles, _leaves, _leaves, _blades, _stalks, _twigs):
        image = Image.new("RGB", (SIDE * _OVERSAMPLING,) * 2)
        paint(ImageDraw.Draw(image), rng)
        pictures.append(np.asarray(image.reduce(_OVERSAMPLING)))
    return np.hstack([*pictures, _bark(rng), _stone(rng)])


def _points(*points: complex) -> list[tuple[float, float]]:
    side = SIDE * _OVERSAMPLING
    return [(point.real * side, point.imag * side) for point in points]


def _needles(draw: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    def shoot(start: complex, way: complex, length: float, order: int) -> None:
        draw.line(_points(start, start + way * length), (0, 110, 255), 7 - 2 * order)
        for along in np.arange(0.05, length - 0.03, 0.075 if order else 0.115) if order < 2 else ():
            for side in (-1, 1):
                reach = min((0.42 if order else 0.62) * (length - along) + 0.03, 0.3 + along)
                reach *= rng.uniform(0.55, 1.05)
                turn = np.exp(1j * side * rng.uniform(0.65, 1.0))
                shoot(start + way * along, way * turn, reach, order + 1)
        tone = 0.3 + 1.1 * rng.random() ** 1.5
        for along in rng.uniform(0, length, int(400 * length)):
            root, needle = start + way * along, 0.019 * way * np.exp(1j * rng.uniform(-1.3, 1.3))
            young = (100 + 60 * along / length + 15 * order) * rng.uniform(0.55, 1.3)
            draw.line(_points(root, root + needle), (min(int(tone * young), 255), 0, 255), 2)

    shoot(0.5 + 0.01j, 1j, 0.92, 0)


def _leaves(draw: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    outline = np.array([0, 0.25 + 0.3j, 0.6 + 0.28j, 1, 0.6 - 0.28j, 0.25 - 0.3j])
    for angle in rng.permutation(np.linspace(-0.85, 0.85, 9)):
        fork = 0.5 + 1j * (0.38 - 0.3 * abs(angle))
        way = 1j * np.exp(1j * (angle + rng.normal(0, 0.1)))
        length = rng.uniform(0.36, 0.52)
        draw.line(_points(0.5 + 0.01j, fork, fork + way * length), (0, 90, 255), 4)
        for along in rng.uniform(0.05, length, 26):
            root = fork + way * along + complex(*rng.normal(0, 0.018, 2))
            shape = outline.real + 1j * outline.imag * rng.uniform(0.45, 1.1)
            leaf = root + shape * rng.uniform(0.05, 0.075) * way * np.exp(1j * rng.normal(0, 1.1))
            if max(np.abs(leaf.real - 0.5).max(), np.abs(leaf.imag - 0.5).max()) < 0.485:
                draw.polygon(_points(*leaf), (int(45 + 205 * rng.random() ** 1.7), 0, 255))


def _blades(draw: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    along = np.linspace(0, 1, 8)
    for _ in range(46):
        root, length = rng.uniform(0.3, 0.7), rng.uniform(0.4, 0.97)
        bend = np.clip(1.3 * (root - 0.5) + rng.normal(0, 0.16), 0.03 - root, 0.97 - root)
        spine = root + bend * along**1.8 + 1j * length * (along - 0.5 * abs(bend) * along**3)
        # Some start higher, which thins its foot.
        spine += 1j * (1 - along) * 0.3 * rng.random() ** 2
        half = rng.uniform(0.006, 0.013) * (1.1 - along**2)
        draw.polygon(
            _points(*(spine - half), *(spine + half)[::-1]),
            (int(50 + 200 * rng.random() ** 1.4), 0, 255),
        )


def _stalks(draw: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    """Leafy stems, whose leaves catch more light towards the top."""
    outline, along = np.array([0, 0.35 + 0.15j, 1, 0.35 - 0.15j]), np.linspace(0, 1, 22)
    for _ in range(8):
        root, length = rng.uniform(0.25, 0.75), rng.uniform(0.45, 0.88)
        bend = np.clip(0.7 * (root - 0.5) + rng.normal(0, 0.12), 0.12 - root, 0.88 - root)
        spine = root + bend * along**1.5 + 1j * length * along
        draw.line(_points(*spine), (60, 0, 255), 4)
        for share, at in zip(along[3:], spine[3:], strict=True):
            leaf = at + outline * rng.uniform(0.06, 0.11) * 1j * np.exp(1j * rng.normal(0, 1.0))
            tone = (0.35 + 0.65 * share) * (35 + 220 * rng.random() ** 2)
            draw.polygon(_points(*leaf), (int(tone), 0, 255))


def _twigs(draw: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    def shoot(start: complex, way: complex, length: float, order: int) -> None:
        tone = int(rng.uniform(70, 230))
        for _ in range(4):
            way *= np.exp(1j * rng.normal(0, 0.13))
            end = start + way * length / 4
            if max(abs(end.real - 0.5), end.imag - 0.5) > 0.48:
                return
            draw.line(_points(start, end), (tone, 0, 255), 11 - 3 * order)
            start = end
            if order < 2 and rng.random() < 0.55:
                shoot(end, way * np.exp(1j * rng.normal(0, 0.55)), 0.42 * length, order + 1)

    for lean in rng.normal(0, 0.25, 3):
        shoot(0.5 - 0.3 * lean, 1j * np.exp(1j * lean), rng.uniform(0.55, 0.85), 0)


def _stone(rng: np.random.Generator) -> NDArray[np.uint8]:
    fields = [
        ndimage.gaussian_filter(rng.normal(size=(SIDE, SIDE)), w, mode="wrap")
        for w in (1.2, 3.5, 8, 18)
    ]
    grain = 150 * np.exp(np.sum([0.17 * field / field.std() for field in fields], axis=0))
    grain *= 1 - 0.7 * np.exp(-((7 * fields[3] / fields[3].std()) ** 2)) * (fields[2] > 0)  # cracks
    return np.dstack([grain.clip(10, 255), 0 * grain, 255 + 0 * grain]).astype(np.uint8)


def _bark(rng: np.random.Generator) -> NDArray[np.uint8]:
    def streaks(along: float, across: float) -> NDArray[np.float64]:
        field = ndimage.gaussian_filter(rng.normal(size=(SIDE, SIDE)), (along, across), mode="wrap")
        return np.asarray(field / field.std())

    furrows = np.minimum(np.abs(streaks(18, 5)), 1)
    wood = 45 + 120 * furrows + 16 * streaks(1, 0.8) + 16 * streaks(20, 20)
    return np.dstack([0 * wood, wood.clip(10, 255), 255 + 0 * wood]).astype(np.uint8)
