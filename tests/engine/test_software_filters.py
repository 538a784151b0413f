"""The vector code that stands in for two passes in software, against their shaders and Pillow."""

import numpy as np
import pytest
from PIL import Image

from engine import Target
from engine.gl import software_filters


def picture(size, seed=0):
    """Slanted edges in every channel, over some grain."""
    rng, (y, x) = np.random.default_rng(seed), np.indices(size[::-1])
    edges = [np.sin(x * a + y * b) > 0 for a, b in rng.normal(0, 0.3, (4, 2))]
    return (np.dstack(edges) * 200 + rng.integers(0, 40, (*x.shape, 4))).astype(np.uint8)


@pytest.mark.parametrize("size", [(64, 48), (37, 21), (3, 3)])
@pytest.mark.parametrize("by_alpha", [False, True])
def test_edges_are_smoothed_as_the_shader_does(gpu, size, by_alpha):
    frames = []
    for gpu.is_software in (True, False):
        target = Target(gpu, size, 1)
        target._colour.write(picture(size))
        target.resolve(by_alpha)
        frames.append(target.read().astype(int))
    assert np.abs(frames[0] - frames[1])[:, 1:-1].max() <= 6  # both round their weights
    assert size[0] < 9 or np.abs(frames[0][::-1] - picture(size)[..., :3]).max() > 40


@pytest.mark.parametrize("size", [(1, 1), (1, 5), (2, 1)])
def test_a_tiny_frame_of_one_colour_keeps_it(size):
    small, result = np.full(size, 0xFF2080F0, np.uint32), np.zeros(size, np.uint32)
    software_filters.smooth_edges(small, False, result)
    software_filters.enlarge(result, large := np.zeros((7, 9), np.uint32))
    assert (large == 0xFF2080F0).all()


@pytest.mark.parametrize("corner", [(0, 0), (5, 3)])
def test_a_frame_is_enlarged_alike_in_software_and_by_the_shader(gpu, corner):
    size, small, frames = (96, 70), picture((41, 30)), []
    for gpu.is_software in (True, False):
        target, screen = Target(gpu, (41, 30)), Target(gpu, tuple(np.add(size, corner).tolist()))
        target.texture.write(small)
        target._show_on(screen._resolved, size, corner)
        screen._resolved.scissor, screen._resolved.viewport = None, (0, 0, *screen.size)
        frames.append(screen.read()[::-1][corner[1] :, corner[0] :].astype(int))
    assert np.abs(frames[0] - frames[1]).max() <= 4
    errors = [
        np.abs(frames[0] - np.asarray(Image.fromarray(small[..., :3]).resize(size, how))).mean()
        for how in (Image.Resampling.LANCZOS, Image.Resampling.BILINEAR)
    ]
    assert errors[0] < 0.5 * errors[1]
