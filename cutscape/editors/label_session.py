"""Labelling a photo: the strokes, their history, the live result and the files."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from cutscape.editors.history import History
from scenes.landscape import write_style
from synthesis import InputError, opaque_pixels, read_image, write_image
from synthesis.labelling import LABEL_COLOURS, UNMARKED, Labeller, read_scribbles
from synthesis.vision.landscape_labels import guess_labels

_Labels = NDArray[np.uint8]
_SKY, _UNUSED = (list(LABEL_COLOURS).index(name) for name in ("sky", "unused"))
_MOST_STROKE_PIXELS = 6_000_000  # each step of the history holds as many
_RGBA = np.zeros((256, 4), np.uint8)
_RGBA[: len(LABEL_COLOURS)] = [(*rgb, 255) for rgb in LABEL_COLOURS.values()]


@dataclass(frozen=True)
class LabelFiles:
    photo: Path
    labels: Path
    style: Path
    scribbles: Path

    @classmethod
    def here(cls, photo: Path, style: Path | None = None) -> Self:
        """In the current folder, under the photo's name."""
        files = cls.beside(photo, Path(f"{photo.stem}.labels.png"), style)
        if files.labels.exists() and not files.style.exists():  # so it was made elsewhere
            raise InputError(
                f"{files.labels}: exists; give -o with that name to replace it, or with another"
            )
        return files

    @classmethod
    def beside(cls, photo: Path, labels: Path, style: Path | None) -> Self:
        if labels.suffix.lower() not in (".png", ".tif", ".tiff", ".bmp"):
            raise InputError(f"{labels}: labels need exact colours; write a .png")
        if style and style.suffix.lower() != ".toml":
            raise InputError(f"--style: {style} does not end in .toml")
        stem = labels.stem.removesuffix(".labels")
        style = style or labels.with_name(f"{stem}.style.toml")
        return cls(photo, labels, style, labels.with_name(f"{stem}.scribbles.png"))


class LabelSession:
    """Strokes are written out as they are drawn, so a crash loses none.

    With `auto`, they correct the automatic labels; without it, they are all that is known.
    """

    def __init__(
        self, photo: NDArray[Any], files: LabelFiles, strokes: _Labels | None, auto: bool
    ) -> None:
        labeller = Labeller(photo, str(files.photo), guess_labels if auto else None)
        self._opaque, self._auto = opaque_pixels(photo), auto
        self.photo, self.files = labeller.picture, files
        self.labels: _Labels | None = None
        self.shares: dict[str, float] = {}
        self.size: tuple[int, ...] = ()  # of the saved labels
        self.message = ""
        blank = np.full(self.photo.shape[:2], UNMARKED, np.uint8)
        self.history = History(blank if strokes is None else _reduced(strokes))
        self._labeller, self._worker = labeller, ThreadPoolExecutor(1)
        self._job: Future[_Labels | None] | None = None
        self._asked: _Labels | None = None
        self._on_disk = self._saved = self.history.now

    @classmethod
    def open(cls, files: LabelFiles, scribbles: Path | None = None, auto: bool = True) -> Self:
        """With `scribbles`, or else with the strokes of the last time, if any."""
        image = read_image(files.photo)
        start = scribbles or (files.scribbles if files.scribbles.is_file() else None)
        if start is None:
            return cls(image, files, None, auto)
        drawn = read_scribbles(read_image(start, as_stored=True), image, str(start))
        return cls(image, files, drawn, auto)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def draw(self, points: Sequence[tuple[float, float]], label: int, width: float) -> None:
        """Go on with a stroke. `points` and `width` are in pixels of `photo`."""
        canvas = Image.fromarray(self.history.now).copy()
        scale, pen = canvas.height / len(self.photo), ImageDraw.Draw(canvas)
        line = [(x * scale, y * scale) for x, y in points]
        pen.line(line, label, round(width * scale))
        for point in line:
            pen.circle(point, width * scale / 2, label)
        self.history.change(np.asarray(canvas))

    def update(self) -> None:
        """Take in a finished segmentation, and start the next."""
        if self._job and self._job.done():
            self.labels, self._job = self._job.result(), None
        strokes = self.history.now
        if self._job is None and strokes is not self._asked:
            self._asked, self._job = strokes, self._worker.submit(self._answer, strokes)

    def overlay(self, tint: float) -> NDArray[np.uint8]:
        """The photo under its labels, their outlines and the strokes."""
        picture = Image.fromarray(self.photo).copy()
        if self.labels is not None and tint:
            labels = self.labels
            layer = _RGBA[labels]
            outline = np.diff(labels, axis=0, prepend=labels[:1]) | np.diff(
                labels, axis=1, prepend=labels[:, :1]
            )
            layer[..., 3] = round(255 * tint)
            layer[outline != 0] = (255, 255, 255, 150)
            picture.paste(tinted := Image.fromarray(layer), mask=tinted)
        strokes = Image.fromarray(self.history.now).resize(picture.size, Image.Resampling.NEAREST)
        picture.paste(drawn := Image.fromarray(_RGBA[np.asarray(strokes)]), mask=drawn)
        return np.asarray(picture)

    def save(self) -> str:
        """Write the label map and the style file."""
        labels, files = self._labeller.segment(self.history.now, _SKY), self.files
        labels[~self._opaque] = _UNUSED
        write_style(files.style, files.photo, files.labels)  # first, since it may be refused
        write_image(files.labels, _RGBA[:, :3].take(labels, axis=0))
        self._saved, self.size = self.history.now, labels.shape[::-1]
        shares = np.bincount(labels.ravel()) / labels.size
        self.shares = {
            n: round(s, 4) for n, s in zip(LABEL_COLOURS, shares.tolist(), strict=False) if s
        }
        return f"Saved {files.labels} and {files.style}"

    def close(self) -> None:
        self._worker.shutdown()
        self._keep(self.history.now)

    @property
    def unsaved(self) -> bool:
        return self.history.now is not self._saved

    def _answer(self, strokes: _Labels) -> _Labels | None:
        self._keep(strokes)
        known = self._auto or (strokes != UNMARKED).any()
        return self._labeller.preview(strokes, _SKY) if known else None

    def _keep(self, strokes: _Labels) -> None:
        if strokes is not self._on_disk and (strokes != UNMARKED).any():
            try:
                write_image(self.files.scribbles, _RGBA[strokes])
            except (InputError, OSError) as error:
                self.message = str(error)
            self._on_disk = strokes


def _reduced(strokes: _Labels) -> _Labels:
    """Halved until small enough. Any stroke wins over `UNMARKED`, so thin ones stay."""
    while strokes.size > _MOST_STROKE_PIXELS and min(strokes.shape) > 1:
        for _ in range(2):
            strokes = np.minimum(strokes[:-1:2], strokes[1::2]).T
    return np.ascontiguousarray(strokes)
