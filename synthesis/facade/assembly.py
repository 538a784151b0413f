"""The compact result, and its decoding on the CPU (Lefebvre et al. 2010, section 6)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.facade.opaque import OpaquePart

FEATHER = 3  # pixels blended on each side of a cut; the shader's CUT_FEATHER is the same


@dataclass(frozen=True, eq=False)
class Assembly:
    """Strips of a source laid side by side along one axis, between N cuts."""

    length: int
    positions: NDArray[np.int32]  # (N,) where each cut stands in the result
    offsets: NDArray[np.int32]  # (N + 1,) result minus source coordinate in each strip
    bends: NDArray[np.int8]  # (N, samples) each cut's sideways course
    step: int  # pixels along a cut for each sample, which stands in their middle

    def sources(self) -> NDArray[np.intp]:
        """`(length,)`: the source line under each line of the result, were the cuts straight."""
        widths = np.diff([0, *self.positions, self.length])
        return np.arange(self.length) - np.repeat(self.offsets, widths)

    def shuffle(self, image: NDArray[Any], feather: float) -> NDArray[Any]:
        """Reassemble the columns of `(H, W, C)` `image`, blending `feather` pixels each way."""
        height, width, channels = image.shape
        # In the image's own memory order, so that a transposed view is copied row by row.
        result = np.empty_like(image, shape=(height, self.length, channels))
        edges = [0, *self.positions, self.length]
        for start, end, offset in zip(edges[:-1], edges[1:], self.offsets, strict=True):
            result[:, start:end] = image[:, start - offset : end - offset]
        along = (np.arange(height) + 0.5) / self.step - 0.5
        for cut, (position, bend) in enumerate(zip(self.positions, self.bends, strict=True)):
            start = max(position + int(bend.min(initial=0)) - FEATHER, 0)
            end = min(position + int(bend.max(initial=0)) + FEATHER, self.length)
            columns = np.arange(start, end)
            before, after = (
                image[:, np.clip(columns - offset, 0, width - 1)]
                for offset in self.offsets[cut : cut + 2]
            )
            course = position + np.interp(along, np.arange(len(bend)), bend)
            past = (columns + 0.5 - course[:, None]).astype(np.float32)[..., None]
            if feather:
                weight = np.clip(0.5 + past / (2 * feather), 0, 1)
                blend = before * (1 - weight) + after * weight
                result[:, start:end] = blend if image.dtype.kind == "f" else np.rint(blend)
            else:
                result[:, start:end] = np.where(past > 0, after, before)
        return result


@dataclass(frozen=True, eq=False)
class Layer:
    """Another facade of the same size, and its `(H, W)` share of each pixel, out of 255."""

    facade: "Facade"
    shares: NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Facade:
    """A synthesized facade: a recipe of a few hundred bytes for any image aligned to its source.

    Sizes are (width, height) in pixels.
    """

    size: tuple[int, int]
    source_size: tuple[int, int]
    _rows: Assembly
    _columns: Assembly
    _part: OpaquePart | None = None  # where the source has transparent pixels
    _layers: tuple[Layer, ...] = ()  # laid over it, for pins that its strips cannot meet

    @property
    def strips(self) -> tuple[int, int]:
        """How many strips stand side by side, and how many are stacked."""
        return len(self._columns.offsets), len(self._rows.offsets)

    def source(self, image: NDArray[Any]) -> NDArray[Any]:
        """What the strips are cut from: `image`, less what is transparent in the source."""
        if image.shape[1::-1] != self.source_size:
            raise InputError(
                "image: is {}x{} but the facade's source is {}x{}".format(
                    *image.shape[1::-1], *self.source_size
                )
            )
        return self._part.take(image) if self._part else image

    def render(self, image: NDArray[Any]) -> NDArray[Any]:
        """The facade made of `image`, blended across the cuts, with its dtype and channels."""
        source = np.atleast_3d(self.source(image))
        result = self.composite(lambda plain: plain._decode(source, FEATHER))
        return result if image.ndim == 3 else result[..., 0]

    def composite(
        self, decode: Callable[["Facade"], NDArray[Any]], blend: bool = True
    ) -> NDArray[Any]:
        """Its `(H, W, C)` picture, given what decodes a facade that is strips alone."""
        result = decode(replace(self, _layers=()))
        for layer in self._layers:
            over, rim = decode(layer.facade), (layer.shares > 0) & (layer.shares < 255) & blend
            share = layer.shares[rim][:, None] / 255
            mixed = result[rim] * (1 - share) + over[rim] * share
            np.copyto(result, over, where=layer.shares[..., None] > 127)
            result[rim] = mixed if result.dtype.kind == "f" else np.rint(mixed)
        return result

    def cuts(self) -> list[NDArray[np.float64]]:
        """Each cut as an `(N, 2)` line of x, y in the result, for drawing."""
        rows, columns = self._rows, self._columns
        lines = []
        for assembly, along in ((columns, np.arange(rows.length)), (rows, columns.sources())):
            at = np.arange(0, len(along), assembly.step)
            for position, bend in zip(assembly.positions, assembly.bends, strict=True):
                line = np.stack([position + bend[along[at] // assembly.step], at + 0.5], axis=1)
                lines.append(line if assembly is columns else line[:, ::-1])
        return [line * np.divide(self.size, (columns.length, rows.length)) for line in lines]

    def coordinates(self) -> NDArray[np.int32]:
        """`(H, W, 2)`: the source x, y of each pixel, before any blending."""
        width, height = self.source_size
        grid = np.empty((height, width, 2), np.int32)
        grid[..., 0], grid[..., 1] = np.arange(width), np.arange(height)[:, None]
        return self.composite(lambda plain: plain._decode(self.source(grid), 0), blend=False)

    def _decode(self, image: NDArray[Any], feather: float) -> NDArray[Any]:
        stacked = self._rows.shuffle(image.swapaxes(0, 1), feather).swapaxes(0, 1)
        result = self._columns.shuffle(np.ascontiguousarray(stacked), feather)
        for axis, size in enumerate(self.size[::-1]):
            length = result.shape[axis]
            if length != size:  # no path had this size: repeat or drop a few lines, evenly
                result = result.take((2 * np.arange(size) + 1) * length // (2 * size), axis)
        return result
