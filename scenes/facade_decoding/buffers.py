"""Facade sources and cut tables on the GPU, as `shaders/synthesis/cut_decode.glsl` wants them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import DataTable, Resources
from synthesis.facade import CutTables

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


class FacadeBuffers:
    """`tables` and their sources, `(N, H, W, 4)` layers. `uniforms` feeds the decoder.

    The layers may be `zoom` times larger each way than the sources that the tables were cut from.
    """

    def __init__(
        self,
        resources: Resources,
        layers: NDArray[Any],
        tables: CutTables,
        anisotropy: int = 1,
        zoom: int = 1,
    ) -> None:
        self._tables = tables
        self._records, self._strips, self._cuts = (
            DataTable(resources, label, texels)
            for label, texels in zip(TABLE_LABELS, tables.to_arrays().values(), strict=True)
        )
        self._sent = len(tables.strips), len(tables.cuts)
        self.uniforms: dict[str, Any] = {
            "u_sources": resources.texture(
                SOURCE_LABEL, layers, mipmaps=True, anisotropy=anisotropy
            ),
            "u_source_texel": (zoom / layers.shape[2], zoom / layers.shape[1]),
            "u_source_zoom": float(zoom),
            "u_facade_records": self._records,
            "u_strips": self._strips,
            "u_cuts": self._cuts,
        }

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
