"""A photo as a graph of superpixels: what each looks like, and how alike they are."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse, spatial

_COUNT = 4500
_SMALLEST_PIXELS = 16
_LOOKALIKES = 8  # far-off superpixels that each is tied to
_PLACE_WEIGHTS = (8, 90)  # x and y: a landscape's labels lie in bands
_CONTRAST = 0.7  # of the usual difference between neighbours: a tie this unlike is 1/e as strong


@dataclass(frozen=True, eq=False)
class Superpixels:
    index: NDArray[np.intp]  # (H, W)
    features: NDArray[np.float64]  # (N, F)
    affinity: Any  # (N, N), sparse and symmetric


def find_superpixels(lab: NDArray[np.float32]) -> Superpixels:
    from skimage.segmentation import slic  # slow to import

    index = slic(
        ndimage.gaussian_filter(lab, (0.7, 0.7, 0)),
        min(_COUNT, lab.size // 3 // _SMALLEST_PIXELS),
        compactness=0.08,
        max_num_iter=4,
        convert2lab=False,
        min_size_factor=0.3,
        start_label=0,
    )
    looks, place = _describe(lab, index)
    count = len(looks)
    a = np.concatenate([index[:, 1:].ravel(), index[1:].ravel()])
    b = np.concatenate([index[:, :-1].ravel(), index[:-1].ravel()])
    touching = sparse.csr_array((np.ones((a != b).sum()), (a[a != b], b[a != b])), (count, count))
    borders = (touching + touching.T).tocoo()

    def ties(values: NDArray[np.float64], scale: float) -> Any:
        apart = np.linalg.norm(values[borders.row] - values[borders.col], axis=1)
        weights = borders.data / borders.data.mean() * (np.exp(-apart / scale) + 1e-4)
        return sparse.csr_array((weights, borders.coords), borders.shape)

    # One superpixel is too small to show a texture, so each also has its like neighbours' mean.
    step = ties(looks, 15)
    step = sparse.diags_array(1 / step.sum(axis=1)) @ step
    context = step @ (step @ looks)
    both = np.hstack([looks, context]) / 2
    usual = np.median(np.linalg.norm(both[borders.row] - both[borders.col], axis=1))
    scale = _CONTRAST * max(usual, 1.0)
    points = np.hstack([both, place * _PLACE_WEIGHTS])
    ranks = range(2, min(_LOOKALIKES + 1, count) + 1)
    apart, others = spatial.cKDTree(points).query(points, ranks, eps=1)
    pairs = np.repeat(np.arange(count), len(ranks)), others.ravel()
    far = sparse.csr_array((np.exp(-apart.ravel() / scale), pairs), borders.shape)
    features = np.hstack([looks, context, place[:, (1, 1)]])
    return Superpixels(index, features, ties(both, scale) + far + far.T)


def _describe(lab: NDArray[np.float32], index: NDArray[np.intp]) -> tuple[NDArray[np.float64], ...]:
    """Each superpixel's colour and texture, and its x, y."""
    # Its rim counts for little, or every superpixel beside an edge would look rough.
    inner = ndimage.minimum_filter(index, 3) == ndimage.maximum_filter(index, 3)
    weights = np.where(inner, 1, 0.05).ravel()
    areas = np.bincount(index.ravel(), weights)

    def means(*planes: NDArray[Any]) -> NDArray[np.float64]:
        sums = [np.bincount(index.ravel(), plane.ravel() * weights) for plane in planes]
        return np.asarray(np.stack(sums, axis=1) / areas[:, None])

    light = lab[..., 0]
    colour = means(*np.moveaxis(lab, 2, 0))
    hue = 60 * colour[:, 1:] / (colour[:, :1] + 16)  # the same in sun and in shade
    blobs = 4 * ndimage.gaussian_laplace(light, 2), ndimage.gaussian_laplace(light, 0.8)
    texture = means(*(np.log(np.abs(band) + 0.15) for band in (*np.gradient(light), *blobs)))
    y, x = np.indices(index.shape) / np.sqrt(index.size)
    return np.hstack([colour * (0.6, 0.7, 0.7), hue, 5 * texture]), means(x, y)
