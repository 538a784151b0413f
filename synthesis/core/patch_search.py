"""The squared difference of a template from every window of a source (Reitsamer 2008, 3.1).

The sum of `w (s - t)^2` splits into a term of the source alone, a correlation and a constant. The
correlation is a product of spectra. The source's term comes from a summed-area table where the
weights are uniform, and from one more correlation where they are not.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

_Floats = NDArray[np.float32]


def summed_area(values: NDArray[Any]) -> NDArray[np.float64]:
    """`(H + 1, W + 1, ...)`: entry y, x is the sum of `values[:y, :x]`."""
    table = np.zeros((values.shape[0] + 1, values.shape[1] + 1, *values.shape[2:]))
    table[1:, 1:] = values.cumsum(axis=0, dtype=np.float64).cumsum(axis=1)
    return table


def window_sums(table: NDArray[np.float64], height: int, width: int) -> NDArray[np.float64]:
    """`(H - height + 1, W - width + 1, ...)`: the sum in every window, from `summed_area`."""
    rows = table[height:] - table[:-height]
    return rows[:, width:] - rows[:, :-width]


class PatchSearch:
    """A float `(H, W, C)` source with its spectra, to be searched often, from any thread.

    Windows that hold a pixel outside `usable` `(H, W)` cost infinity.
    """

    def __init__(self, source: NDArray[Any], usable: NDArray[np.bool_] | None = None) -> None:
        self.shape: tuple[int, int] = source.shape[:2]
        self._padded = tuple(fft.next_fast_len(side, real=True) for side in self.shape)
        # Centred values keep float32 exact enough where the three terms nearly cancel.
        self._mean = source.mean(axis=(0, 1), dtype=np.float64).astype(np.float32)
        planes = self._planes(source)
        energy = np.square(planes).sum(axis=0)
        self._spectra = fft.rfft2(np.concatenate([-2 * planes, energy[None]]), self._padded)
        self._energy = summed_area(energy)
        self._unusable = None if usable is None or usable.all() else summed_area(~usable)

    def costs(self, template: NDArray[Any], weights: NDArray[Any] | None = None) -> _Floats:
        """`(H - h + 1, W - w + 1)`: entry y, x is the sum of `weights` times the squared
        difference of `template` `(h, w, C)` from the window whose top left is y, x.

        `weights` is `(h, w)`, a mask or any numbers from 0 up; None weighs every pixel 1.
        """
        height, width = template.shape[:2]
        rows, columns = self.shape[0] - height + 1, self.shape[1] - width + 1
        if rows < 1 or columns < 1:
            raise ValueError(f"a {width}x{height} template is larger than the source")
        planes = self._planes(template)
        if weights is None:
            kernels, constant = planes, np.square(planes).sum()
        else:
            kernels = np.concatenate([planes * weights, weights[None]], dtype=np.float32)
            constant = (kernels[:-1] * planes).sum()

        # One axis at a time, so that neither the padding nor unwanted rows are transformed.
        spectra = fft.fft(fft.rfft(kernels, self._padded[1]), self._padded[0], axis=1)
        np.conjugate(spectra, out=spectra)
        spectra *= self._spectra[: len(spectra)]
        lines = fft.ifft(spectra.sum(axis=0), axis=0, overwrite_x=True)[:rows]
        costs: _Floats = fft.irfft(lines, self._padded[1])[:, :columns] + constant
        if weights is None:
            costs += window_sums(self._energy, height, width)
        np.maximum(costs, 0, out=costs)
        if self._unusable is not None:
            costs[window_sums(self._unusable, height, width) > 0] = np.inf
        return costs

    def _planes(self, image: NDArray[Any]) -> _Floats:
        return np.ascontiguousarray(np.moveaxis(image - self._mean, 2, 0), np.float32)
