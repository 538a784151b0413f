"""A long array of RGBA texels on the GPU. OpenGL 3.3 through moderngl has no buffer textures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.gl.resources import Resources

_WIDTH = 1024  # texels; `shaders/lib/table.glsl` has the same
_GROWTH = 1.5


class DataTable:
    """`(N, 4)` uint8 or float32 texels, wrapped into the rows of a 2D texture."""

    def __init__(self, resources: Resources, label: str, texels: NDArray[Any]) -> None:
        self._resources, self._label = resources, label
        self._texture: Any = None
        self.replace(texels)

    @staticmethod
    def bytes_for(texels: NDArray[Any]) -> int:
        """What a new table of `texels` takes."""
        return max(-(-len(texels) // _WIDTH), 1) * _WIDTH * 4 * texels.itemsize

    def replace(self, texels: NDArray[Any], room: float = 1.0) -> None:
        """Hold `texels` in a new texture, with `room` times the space they need."""
        if self._texture is not None:
            self._resources.drop(self._texture)
        rows = _to_rows(texels, max(-(-int(len(texels) * room) // _WIDTH), 1))
        self._texture = self._resources.texture(self._label, rows, smooth=False)

    def update(self, texels: NDArray[Any], start: int = 0, stop: int | None = None) -> None:
        """Upload `texels[start:stop]` and nothing else, unless the table has to grow."""
        if len(texels) > self._texture.height * _WIDTH:
            self.replace(texels, _GROWTH)
            return
        stop = len(texels) if stop is None else stop
        while start < stop:
            row, column = divmod(start, _WIDTH)
            width = min(_WIDTH - column, stop - start)
            rows = (stop - start) // _WIDTH if width == _WIDTH else 1
            part = np.ascontiguousarray(texels[start : start + width * rows])
            self._texture.write(part, viewport=(column, row, width, rows))
            start += width * rows

    def use(self, unit: int) -> None:
        self._texture.use(unit)


def padded_table(texels: NDArray[Any]) -> NDArray[Any]:
    """As the texture holds them."""
    return _to_rows(texels, max(-(-len(texels) // _WIDTH), 1))


def _to_rows(texels: NDArray[Any], count: int) -> NDArray[Any]:
    rows = np.zeros((count * _WIDTH, 4), texels.dtype)
    rows[: len(texels)] = texels
    return rows.reshape(count, _WIDTH, 4)
