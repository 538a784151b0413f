import numpy as np
import pytest

from synthesis.core.pyramids import block_minima, gaussian_pyramid, gaussian_stack, stack_stride
from synthesis.image.lattice import find_lattice


def test_the_stack_holds_the_pyramid_of_every_shift():
    image = np.random.default_rng(0).random((160, 160))
    for level, blurred in enumerate(gaussian_stack(image, 5)):
        stride, side = stack_stride(level), 2**level
        shift = 3 * stride
        pyramid = gaussian_pyramid(image[shift:, shift:], level + 1)[-1]
        sampled = blurred[3 :: side // stride, 3 :: side // stride]
        np.testing.assert_allclose(sampled[2:6, 2:6], pyramid[2:6, 2:6], atol=1e-6)


def test_block_minima_against_brute_force():
    values = np.random.default_rng(0).integers(1, 250, (11, 14))
    for level, least in enumerate(block_minima(values, 4)):
        side = 2**level
        for y, x in np.ndindex(values.shape):
            block = values[y : y + side, x : x + side]
            assert least[y, x] == (block.min() if block.size == side * side else 0)


@pytest.mark.parametrize(("period", "degrees"), [(11.3, 90), (23.0, 84), (17.5, 30)])
def test_the_lattice_finds_the_period_angle_and_phase_of_stripes(period, degrees):
    wave = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]) / period
    y, x = np.indices((200, 240))
    cycles = wave[0] * x + wave[1] * y + 0.1 * np.sin(x / 60)
    noise = np.random.default_rng(0).normal(0, 25, x.shape)
    image = (128 + 40 * np.cos(2 * np.pi * cycles) + noise).clip(0, 255).astype(np.uint8)
    lattice = find_lattice(image[..., None])
    np.testing.assert_allclose(lattice.waves, [wave], atol=0.0015)
    assert abs(np.exp(2j * np.pi * (lattice.phases[..., 0] - cycles)).mean()) > 0.97


def test_the_lattice_of_a_running_bond_repeats_with_its_bricks(wall):
    waves = find_lattice(wall).waves
    assert len(waves) == 2
    cycles = waves @ np.array([(26, 0), (13, 13)]).T
    np.testing.assert_allclose(cycles, np.rint(cycles), atol=0.05)
    assert abs(np.linalg.det(cycles)) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_the_tones_of_bricks_are_not_taken_for_a_longer_period(make_wall, seed):
    assert find_lattice(make_wall(220, 200, seed=seed)).waves[0] == pytest.approx(
        (0, 1 / 13), abs=0.002
    )


def test_noise_a_flat_colour_and_one_edge_have_no_lattice(blobs):
    edge = blobs // 2
    edge[35:] += 120
    for image in (blobs, np.full_like(blobs, 77), edge):
        assert not len(find_lattice(image).waves)
