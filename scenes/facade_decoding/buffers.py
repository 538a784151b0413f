"""Facade sources and cut tables on the GPU, as `shaders/synthesis/cut_decode.glsl` wants them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engine import DataTable, Resources
from engine.gl.uniforms import Uniforms, Vec2
from synthesis.facade import CutTables

TABLE_NAMES = ("records", "strips", "cuts")
TABLE_LABELS = ("facade_records", "facade_strips", "facade_cuts")
SOURCE_LABEL = "facade_sources"


def stack_layers(images: Sequence[NDArray[Any]], multiple: int = 1) -> NDArray[Any]:
    """`(N, H, W, C)`: images at the top left of equal layers, their edges drawn out to fill."""
    height, width = (
        -(-max(i.shape[axis] for i in images) // multiple) * multiple for axis in (0, 1)
    )
    layers = np.empty((len(images), height, width, images[0].shape[2]), images[0].dtype)
    for layer, image in zip(layers, images, strict=True):
        rows, columns = image.shape[:2]
        layer[:rows, :columns] = image
        layer[:rows, columns:] = image[:, -1:]
        layer[rows:] = layer[rows - 1]
    return layers


@dataclass(frozen=True, eq=False)
class FacadeSources(Uniforms):
    sources: Any
    source_texel: Vec2
    source_zoom: float

    @classmethod
    def upload(
        cls, resources: Resources, layers: NDArray[Any], anisotropy: int = 1, zoom: int = 1
    ) -> Self:
        """`(N, H, W, 4)` layers, `zoom` times larger each way than those that were cut."""
        texture = resources.texture(SOURCE_LABEL, layers, mipmaps=True, anisotropy=anisotropy)
        return cls(texture, (zoom / layers.shape[2], zoom / layers.shape[1]), float(zoom))


@dataclass(frozen=True, eq=False)
class FacadeTables(Uniforms):
    facade_records: DataTable
    strips: DataTable
    cuts: DataTable

    @classmethod
    def upload(cls, resources: Resources, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """From what `CutTables.to_arrays` gives."""
        named = zip(TABLE_LABELS, TABLE_NAMES, strict=True)
        return cls(*(DataTable(resources, label, arrays[name]) for label, name in named))


class FacadeBuffers:
    """Keeps `uniforms` up to date with `tables` as they grow."""

    def __init__(self, resources: Resources, tables: CutTables) -> None:
        self._tables = tables
        self.uniforms = own = FacadeTables.upload(resources, tables.to_arrays())
        self._records, self._strips, self._cuts = own.facade_records, own.strips, own.cuts
        self._sent = len(tables.strips), len(tables.cuts)

    def send_changes(self, facade: int | None = None) -> None:
        """Upload the record of `facade`, or all, and the strips and cuts that are new."""
        tables = self._tables
        self._records.update(
            tables.records, *(() if facade is None else (3 * facade, 3 * facade + 3))
        )
        self._strips.update(tables.strips, self._sent[0])
        self._cuts.update(tables.cuts, self._sent[1])
        self._sent = len(tables.strips), len(tables.cuts)

    def trim(self) -> None:
        """Give back the room that was kept for more facades."""
        self._strips.replace(self._tables.strips)
        self._cuts.replace(self._tables.cuts)
