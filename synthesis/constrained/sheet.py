"""Several sources as one image, so that a label or a coordinate need not say which it means."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.constrained.labels import Floats
from synthesis.constrained.pictures import (
    Size,
    block_means,
    check_aligned,
    shrunk,
    size_of,
    unit_rgb,
)
from synthesis.constrained.settings import Constraint
from synthesis.core.errors import InputError
from synthesis.core.patch_search import summed_area, window_sums
from synthesis.image.checks import checked_image, usable_pixels
from synthesis.image.colour import from_unit, to_unit
from synthesis.image.masks import bleed
from synthesis.image.specks import Specks

_WORKING_PIXELS = 1_300_000


def stack(images: Sequence[NDArray[Any]], mode: Any = "edge") -> NDArray[Any]:
    """Top to bottom, with their left edges in line."""
    if len(images) == 1:
        return images[0]
    width = max(image.shape[1] for image in images)
    pads = [[(0, 0), (0, width - image.shape[1]), (0, 0)][: image.ndim] for image in images]
    return np.concatenate([np.pad(i, pad, mode) for i, pad in zip(images, pads, strict=True)])


def stack_sources(sources: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """The one image that coordinates address: `sources`, or maps of them, from top to bottom.

    Where they differ it has the channels and the depth that hold them all.
    """
    sources = [checked_image(source, f"source {n + 1}") for n, source in enumerate(sources)]
    if not sources:
        raise InputError("sources: there are none")
    if len({(source.dtype, source.shape[2]) for source in sources}) == 1:
        return stack(sources)
    colours = 3 if any(source.shape[2] > 2 for source in sources) else 1
    alpha = any(source.shape[2] in (2, 4) for source in sources)
    dtype = np.result_type(*sources)

    def widened(source: NDArray[Any]) -> NDArray[Any]:
        cover = to_unit(source[..., -1:]) if source.shape[2] in (2, 4) else 1
        values = np.ones((*source.shape[:2], colours + alpha), np.float32) * cover
        values[..., :colours] = unit_rgb(source)[..., :colours]
        return from_unit(values, dtype)

    return stack([widened(source) for source in sources])


@dataclass(frozen=True, eq=False)
class Sheet:
    """The parts of the sources that are used, stacked."""

    pixels: NDArray[Any]  # (h, w, C); what was transparent has the nearest opaque pixel
    usable: NDArray[np.bool_]  # (h, w)
    crops: list[tuple[slice, slice]]  # of each source
    shifts: NDArray[np.int32]  # (h, 2) from each row here to the whole sources, stacked
    specks: Specks

    @classmethod
    def of(cls, sources: Sequence[NDArray[Any]], name: str, most_pixels: float = np.inf) -> "Sheet":
        """Sources that are larger together than `most_pixels` are cropped."""
        names = [name if len(sources) == 1 else f"{name} {n + 1}" for n in range(len(sources))]
        if not names:
            raise InputError(f"{name}: there is none")
        sources = [
            checked_image(source, label) for source, label in zip(sources, names, strict=True)
        ]
        masks: list[NDArray[np.bool_]] = []
        crops, shifts, moved = [], [], 0
        for source, label in zip(sources, names, strict=True):
            opaque = usable_pixels(source, label)
            crop = _fullest_crop(opaque, most_pixels / len(sources))
            mask = opaque[crop]
            shifts += [(crop[1].start, moved + crop[0].start)] * len(mask)
            moved += len(source) - len(mask)
            crops.append(crop)
            masks.append(mask)
        pixels = stack_sources([source[crop] for source, crop in zip(sources, crops, strict=True)])
        specks = Specks.among(stack(masks, "constant"))
        usable = specks.usable.copy()
        # So that no patch runs on from one source into the next.
        usable[np.cumsum([len(mask) for mask in masks])[:-1]] = False
        pixels = bleed(pixels, stack(masks, "constant"))
        return cls(pixels, usable, crops, np.array(shifts, np.int32), specks)

    def reduced(self) -> tuple[Floats, NDArray[np.bool_], int]:
        """Its colours and its usable pixels at a working size, and by how much that is smaller."""
        reduction = min(
            int(np.ceil(np.sqrt(self.usable.size / _WORKING_PIXELS))), *self.usable.shape
        )
        usable = block_means(self.usable, reduction)[..., 0] > 0.999
        if reduction == 1 or not usable.any():
            return unit_rgb(self.pixels), self.usable, 1
        means = block_means(self.pixels, reduction) * to_unit(np.ones(1, self.pixels.dtype))
        return unit_rgb(means), usable, reduction

    def parts(self, image: NDArray[Any]) -> list[NDArray[Any]]:
        """An image aligned with the sheet, divided by source."""
        tops = np.cumsum([rows.stop - rows.start for rows, _ in self.crops])[:-1]
        return [
            part[:, : columns.stop - columns.start]
            for part, (_, columns) in zip(np.split(image, tops), self.crops, strict=True)
        ]

    def guides(
        self,
        sources: Sequence[NDArray[Any]],
        constraints: Sequence[Constraint],
        size: Size,
        spread: float | None = None,
    ) -> tuple[Floats, Floats]:
        """The channels of all `constraints`, weighted: on the sheet, and on an output of `size`.

        With `spread`, each is first scaled so that its maps vary by that much.
        """
        guides, targets = [], []
        for constraint in constraints:
            target = checked_image(constraint.target, "guide")
            check_aligned(target, size, "guide", "output")
            if len(constraint.mapped) != len(sources):
                raise InputError(
                    f"source guide: {len(constraint.mapped)} given for {len(sources)} sources; "
                    "each needs one"
                )
            parts = []
            for n, (image, crop) in enumerate(zip(constraint.mapped, self.crops, strict=True)):
                name, whole = f"source guide {n + 1}", size_of(sources[n])
                check_aligned(image := checked_image(image, name), whole, name, "source")
                parts.append(_on_white(shrunk(image, whole)[crop]))
            guide, wish = stack(parts), _on_white(shrunk(target, size))
            if not (np.diff(guide).any() or np.diff(wish).any()):
                guide, wish = guide[..., :1] * 3**0.5, wish[..., :1] * 3**0.5
            scale = constraint.weight**0.5
            if spread is not None:
                scale *= spread / np.sqrt(guide.var(axis=(0, 1), dtype=np.float64).sum() + 1e-3)
            guides.append(guide * np.float32(scale))
            targets.append(wish * np.float32(scale))
        return np.dstack(guides), np.dstack(targets)

    def in_sources(self, found: NDArray[np.int32]) -> NDArray[np.int32]:
        """Coordinates on the sheet, as coordinates in the whole sources."""
        found = self.specks.avoided(found)
        return found + self.shifts[found[..., 1]] if self.shifts.any() else found


def _fullest_crop(opaque: NDArray[np.bool_], most_pixels: float) -> tuple[slice, slice]:
    """The window of about `most_pixels` with the most opaque pixels, and nearest the middle."""
    height, width = opaque.shape
    if opaque.size <= most_pixels:
        return slice(0, height), slice(0, width)
    rows = min(int(max(most_pixels**0.5, most_pixels / width)), height)
    columns = min(int(most_pixels / rows), width)
    top, left = (height - rows) // 2, (width - columns) // 2
    if not opaque[top : top + rows, left : left + columns].all():
        stride = max(min(rows, columns) // 16, 1)
        sums = window_sums(
            summed_area(opaque[::stride, ::stride]), rows // stride, columns // stride
        )
        y, x = divmod(int(sums.argmax()), sums.shape[1])
        top, left = min(y * stride, height - rows), min(x * stride, width - columns)
    if not opaque[top : top + rows, left : left + columns].any():  # a speck between the strides
        y, x = divmod(int(opaque.argmax()), width)
        top, left = min(y, height - rows), min(x, width - columns)
    return slice(top, top + rows), slice(left, left + columns)


def _on_white(drawing: NDArray[Any]) -> Floats:
    """Lines drawn on a transparent layer count as drawn on paper."""
    if drawing.shape[2] not in (2, 4):
        return unit_rgb(drawing)
    return 1 + (unit_rgb(drawing) - 1) * to_unit(drawing[..., -1:])
