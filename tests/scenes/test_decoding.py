import numpy as np
import pytest

from engine import Resources
from scenes import decode_on_gpu
from scenes.facade_decoding.buffers import FacadeSources, FacadeTables
from scenes.facade_decoding.flat import draw_flat
from synthesis import list_images, read_image
from synthesis.facade import CutTables, FacadeSynthesizer


def largest_difference(gpu, facade, image):
    return np.abs(decode_on_gpu(gpu, facade, image).astype(int) - facade.render(image)).max()


@pytest.mark.parametrize("size", [(420, 322), (240, 230), (97, 150), (3, 2), (1, 1), (2300, 260)])
def test_gpu_equals_cpu_on_every_pixel(gpu, grid_facade, size):
    facade = FacadeSynthesizer(grid_facade).synthesize(size)
    # Noise through the same result shows any error of even part of a pixel.
    noise = np.random.default_rng(0).integers(0, 256, (230, 240, 4), np.uint8)
    assert largest_difference(gpu, facade, grid_facade) <= 1
    assert largest_difference(gpu, facade, noise) <= 1
    assert gpu.bytes_by_resource() == {}


def test_gpu_equals_cpu_where_no_path_exists_and_in_16_bits(gpu):
    image = np.random.default_rng(0).integers(0, 65536, (5, 6, 1), np.uint16)
    assert largest_difference(gpu, FacadeSynthesizer(image).synthesize((47, 31)), image) <= 1


def test_gpu_equals_cpu_on_photos(gpu, samples):
    for path in list_images(samples / "facades")[::3]:
        photo = read_image(path)
        facade = FacadeSynthesizer(photo).synthesize((1500, 1300))
        assert largest_difference(gpu, facade, photo) <= 1


@pytest.mark.parametrize(("shrink", "taps"), [((4, 4), 0), ((4, 4), 8), ((16, 2), 8)])
def test_minified_decoding_is_as_good_as_filtering_the_baked_facade(gpu, grid_facade, shrink, taps):
    synthesizer = FacadeSynthesizer(grid_facade)
    source = np.insert(grid_facade, 3, 255, axis=2)
    facade = synthesizer.synthesize((1024, 512))
    baked = facade.render(source)
    size = 1024 // shrink[0], 512 // shrink[1]

    def draw(image, tables):
        resources = Resources(gpu)
        uniforms = (
            FacadeSources.upload(resources, image[None]),
            FacadeTables.upload(resources, tables.to_arrays()),
        )
        target = resources.framebuffer(resources.renderbuffer("test", size))
        target.use()
        shader = resources.shader(
            "synthesis/facade_flat.vert",
            "synthesis/facade_flat.frag",
            PIXEL_EXACT=0,
            FILTER_TAPS=taps,
        )
        draw_flat(resources, shader, uniforms, np.array([[0, 0, 1, 1]]), np.zeros((1, 2)))
        return np.frombuffer(target.read(), np.uint8).reshape(size[1], size[0], 3).astype(float)

    cuts, whole = CutTables(1), CutTables(1)
    cuts.put(0, facade, 0)
    whole.reserve(np.zeros(1), np.array([(1024, 512)]), np.array([(1024, 512)]))
    truth = baked[..., :3].reshape(size[1], shrink[1], size[0], shrink[0], 3).mean(axis=(1, 3))
    decoded, ordinary = (np.abs(draw(*case) - truth) for case in ((source, cuts), (baked, whole)))
    # The baked facade's mipmaps line up with this very pixel grid, which the source's cannot.
    assert decoded.mean() < ordinary.mean() + 5
    worst, usual_worst = (error.mean(axis=(0, 2)).max() for error in (decoded, ordinary))
    assert worst < usual_worst + 15, "a seam would stand out as one bad column"


def test_equal_cuts_and_strips_are_stored_once(grid_facade):
    one, other = FacadeSynthesizer(grid_facade).synthesize_walls([500, 500], 400)
    tables = CutTables(3)
    tables.put(0, one, 0)
    tables.put(1, other, 0)
    sizes = len(tables.strips), len(tables.cuts)
    tables.put(2, one, 0)
    assert (len(tables.strips), len(tables.cuts)) == sizes
    assert tables.distinct() == 2
