"""5x5 neighbourhoods, reduced to their principal components (3.2.3 and 5.5)."""

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel

_Bytes = NDArray[np.int8]
COMPONENTS = 16
# A projected sum is divided by this. `shaders/synthesis/parallel_correct.frag` has the same.
PROJECTION_UNIT = 512
_SAMPLES = 6000  # neighbourhoods from which the components are found
_TAPER = np.array([0.6, 0.9, 1.0, 0.9, 0.6])  # near pixels count for more


def project_neighbourhoods(appearance: _Bytes, spacing: int) -> tuple[_Bytes, _Bytes]:
    """The `(25, 4, 16)` projection of `(h, w, 4)`, and the `(h, w, 16)` descriptors it gives."""
    height, width = appearance.shape[:2]
    padded = np.pad(appearance, ((2 * spacing,) * 2, (2 * spacing,) * 2, (0, 0)), mode="symmetric")
    count = min(_SAMPLES, height * width)
    y, x = np.random.default_rng(0).integers(0, (height, width), (count, 2)).T
    samples = np.hstack(
        [padded[y + dy * spacing, x + dx * spacing] for dy, dx in np.ndindex(5, 5)], dtype=float
    )
    # Sums of whole numbers are exact, so they do not follow the thread count of the BLAS library.
    weights = np.outer(_TAPER, _TAPER).repeat(4)
    moments = samples.T @ samples * np.outer(weights, weights)
    axes = np.linalg.eigh(moments)[1][:, : -COMPONENTS - 1 : -1] * weights[:, None]
    # The sign of an eigenvector is the library's whim.
    axes *= np.sign(axes[np.abs(axes).round(6).argmax(axis=0), range(COMPONENTS)])
    scaled = np.rint(axes * PROJECTION_UNIT * 0.45).clip(-127, 127)
    projection = np.ascontiguousarray(scaled, np.int8).reshape(25, 4, COMPONENTS)
    planes = np.ascontiguousarray(np.moveaxis(padded, 2, 0), np.float32)
    return projection, _project(planes, projection, spacing)


@kernel(fastmath=True)  # exact all the same: whole numbers under 2**24
def _project(planes: NDArray[np.float32], projection: _Bytes, spacing: int) -> _Bytes:
    height, width = planes.shape[1] - 4 * spacing, planes.shape[2] - 4 * spacing
    descriptors = np.empty((height, width, COMPONENTS), np.int8)
    sums = np.empty(width, np.float32)
    for y in range(height):
        for component in range(COMPONENTS):
            for x in range(width):
                sums[x] = PROJECTION_UNIT // 2
            for tap in range(25):
                row, left = y + tap // 5 * spacing, tap % 5 * spacing
                for channel in range(4):
                    weight = np.float32(projection[tap, channel, component])
                    line = planes[channel, row, left:]
                    for x in range(width):
                        sums[x] += weight * line[x]
            for x in range(width):
                descriptors[y, x, component] = min(max(int(sums[x]) // PROJECTION_UNIT, -127), 127)
    return descriptors
