import numpy as np
import pytest

from synthesis.image.normal_maps import apply_to_normals


@pytest.mark.parametrize("scale", [0.5, 1, 3])
@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("degrees", [0, 35, 90, 180, -120])
def test_a_dome_stays_a_dome_however_it_is_laid(degrees, mirrored, scale):
    y, x = np.indices((301, 301)) - 150
    dome = np.dstack([x / 300, -y / 300, np.ones_like(x)]).astype(np.float32)
    outward = (x + 1j * y)[120:181, 120:181]
    laid = (outward.conj() if mirrored else outward) * scale * np.exp(1j * np.radians(degrees))
    coordinates = np.floor(np.dstack([laid.real, laid.imag]) + 150.501).astype(np.int32)
    tilts = apply_to_normals(coordinates, dome)[..., :2] @ (1, -1j)
    errors = np.degrees(np.abs(np.angle(tilts * outward.conj())))[np.abs(outward) > 15]
    assert np.percentile(errors, 99) < 12 and np.median(errors) < 4


def test_a_quarter_turn_of_bytes_is_exact():
    normals = np.random.default_rng(0).integers(0, 256, (20, 30, 4), np.uint8)
    turned = apply_to_normals(np.rot90(np.dstack(np.indices((20, 30), np.int32)[::-1])), normals)
    red, green, *rest = np.moveaxis(np.rot90(normals), 2, 0)
    np.testing.assert_array_equal(turned, np.dstack([255 - green, red, *rest]))
