import numpy as np
import pytest

from scenes.textons import GpuRasterizer
from synthesis import InputError
from synthesis.textons import ARRANGEMENTS, TextonSettings, analyse, arrange, rasterize


def setts(side):
    """Each is dark above and light below, so that it has two subtextures."""
    y, x = np.indices((5 * side, 5 * side)) + side // 2
    mask = (y % side > 3) & (x % side > 3)
    grain = np.random.default_rng(0).integers(0, 40, (*mask.shape, 3))
    return analyse(
        (grain + (mask * (60 + 120 * (2 * y // side % 2)))[..., None]).astype("u1"), mask
    )


def test_opengl_agrees_with_the_cpu_and_releases_all(gpu):
    textons = setts(40)
    blob = np.zeros((60, 60), np.uint8)
    blob[10:25, 10:50] = blob[10:50, 10:25] = 255
    cases = [((301, 203), arrangement, None) for arrangement in (*ARRANGEMENTS, blob)]
    cases += [((1100, 70), "voronoi", None), ((1, 1), "stack", None)]
    cases += [((300, 300), blob, (-30, 270, 99, 99)), ((300, 300), blob, (280, 280, 9, 9))]
    with GpuRasterizer(gpu, textons) as rasterizer:
        for size, arrangement, window in cases:
            layout = arrange(textons, size, TextonSettings(arrangement), tileable=True)
            ours, twin = rasterizer.rasterize(layout, window), rasterize(layout, window)
            assert ours.image.shape == twin.image.shape
            assert (ours.coordinates != twin.coordinates).any(axis=2).mean() < 1e-3
            assert (ours.image != twin.image).mean() < 1e-3
        with pytest.raises(InputError, match="this rasterizer's textons"):
            rasterizer.rasterize(arrange(setts(20), (9, 9)))
        assert gpu.bytes_by_resource()["textons"] > 0
    assert not gpu.bytes_by_resource()
