from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage

from synthesis import InputError, apply_coordinates
from synthesis.facade import FacadeControl, FacadeSettings, FacadeSynthesizer, Pin, rectify


@pytest.fixture(scope="module")
def synthesizer(grid_facade):
    return FacadeSynthesizer(grid_facade)


def arrives(facade, image, pin):
    arrived = facade.render(image)[
        pin.to_y : pin.to_y + pin.height, pin.to_x : pin.to_x + pin.width
    ]
    return np.array_equal(arrived, image[pin.y : pin.y + pin.height, pin.x : pin.x + pin.width])


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            *[st.integers(0, 200)] * 2,
            *[st.integers(1, 30)] * 2,
            st.integers(0, 470),
            st.integers(0, 320),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_pins_arrive_exactly_or_are_named(synthesizer, grid_facade, numbers):
    pins = [Pin(*values) for values in numbers]
    try:
        facade = synthesizer.synthesize((500, 350), control=FacadeControl(pins))
    except InputError as error:
        assert any(str(pin) in str(error) for pin in pins)
    else:
        assert all(arrives(facade, grid_facade, pin) for pin in pins)
        assert facade.render(grid_facade).shape == (350, 500, 3)


def test_pins_in_swapped_order_and_at_the_very_edge(synthesizer, grid_facade):
    pins = [
        Pin(168, 195, 24, 30, 0, 315),
        Pin(48, 195, 24, 30, 333, 315),
        Pin(92, 68, 16, 24, 200, 150),
    ]
    facade = synthesizer.synthesize((500, 350), control=FacadeControl(pins))
    assert all(arrives(facade, grid_facade, pin) for pin in pins)


def test_a_conflict_names_just_the_pins_in_it(synthesizer):
    pins = [
        Pin(10, 30, 20, 20, 100, 30),
        Pin(90, 30, 20, 20, 300, 30),
        Pin(50, 30, 20, 20, 110, 30),
    ]
    with pytest.raises(InputError, match=f"^{pins[0]} and {pins[2]} conflict: .* columns"):
        synthesizer.synthesize((500, 230), control=FacadeControl(pins))


def test_control_cuts(synthesizer):
    control = FacadeControl(columns=[(120, 83), (40, 300)], rows=[(100, 217)])
    coordinates = synthesizer.synthesize((500, 350), control=control).coordinates()
    assert (coordinates[:, [83, 300], 0] == (120, 40)).all()
    assert (coordinates[217, :, 1] == 100).all()


@pytest.mark.parametrize("size", [(700, 400), (170, 200)])
@pytest.mark.parametrize("seed", range(3))
def test_masked_features_stay_whole_and_show_once(synthesizer, size, seed):
    once, uncut = np.zeros((2, 230, 240), np.uint8)
    once[64:96, 88:112], uncut[100:150, 165:235] = 255, 255
    facade = synthesizer.synthesize(size, seed=seed, control=FacadeControl(uncut=uncut, once=once))
    for mask, shape in ((once, (32, 24)), (uncut, (50, 70))):
        shown = facade.render(mask)
        assert set(np.unique(shown)) <= {0, 255}
        boxes = ndimage.find_objects(ndimage.label(shown)[0])
        assert {(y.stop - y.start, x.stop - x.start) for y, x in boxes} <= {shape}
    assert (facade.render(once) == 255).sum() == 32 * 24


def test_a_mask_that_leaves_no_way_says_so(synthesizer):
    with pytest.raises(InputError, match="masks allow"):
        synthesizer.synthesize((500, 230), control=FacadeControl(once=np.ones((230, 240), bool)))


@pytest.mark.parametrize("size", [(240, 230), (480, 310)])
def test_variants_show_other_bays(synthesizer, size):
    columns = [
        facade.coordinates()[100, :, 0] for facade in synthesizer.synthesize_variants(size, 4)
    ]
    for a, b in combinations(columns, 2):
        assert (np.abs(a - b) > 20).mean() > 0.25


def test_a_stricter_repetition_limit_spreads_repeats(synthesizer):
    strict = FacadeSettings(repetition_limit=1, repetition_window=100)
    x = synthesizer.synthesize((900, 230), settings=strict)._columns.sources()
    assert all(np.bincount(x[i : i + 100]).max() == 1 for i in range(800))


def test_floors_are_kept(synthesizer):
    first = synthesizer.synthesize((400, 390), seed=1)
    second = synthesizer.synthesize((333, 390), seed=2, floors=first)
    np.testing.assert_array_equal(first.coordinates()[:, 0, 1], second.coordinates()[:, 0, 1])


def test_rectifying_a_known_view_restores_the_wall_and_its_proportions(grid_facade):
    from scipy.spatial.transform import Rotation

    wall = np.array([(0, 0, 0), (240, 0, 0), (240, 230, 0), (0, 230, 0)])
    seen = Rotation.from_euler("yx", (30, -15), degrees=True).apply(
        wall - (120, 115, 0)
    ) + np.array([0, 0, 420])
    corners = 600 * seen[:, :2] / seen[:, 2:] + 300
    equations = [
        row
        for (x, y), (u, v, _) in zip(corners, wall, strict=True)
        for row in ([x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y])
    ]
    inverse = np.linalg.solve(equations, wall[:, :2].ravel())
    photo = np.asarray(
        Image.fromarray(grid_facade).transform(
            (600, 600), Image.Transform.PERSPECTIVE, inverse, Image.Resampling.BICUBIC
        )
    )

    flat, coordinates = rectify(photo, corners[[2, 0, 3, 1]])
    assert flat.shape[1] / flat.shape[0] == pytest.approx(240 / 230, rel=0.01)
    restored = np.asarray(Image.fromarray(flat).resize((240, 230), Image.Resampling.LANCZOS))
    assert np.abs(restored.astype(int) - grid_facade).mean() < 5
    assert np.abs(apply_coordinates(coordinates, photo).astype(int) - flat).mean() < 4
    with pytest.raises(InputError, match="convex"):
        rectify(photo, [(0, 0), (100, 0), (200, 0), (50, 90)])


def test_pins_that_share_columns_or_rows_are_placed_independently(synthesizer, grid_facade, gpu):
    from scenes import decode_on_gpu
    from synthesis.facade import CutTables

    pins = [
        Pin(48, 195, 24, 30, 208, 195),
        Pin(132, 68, 16, 24, 212, 68),  # over it, from another bay
        Pin(12, 148, 16, 24, 332, 68),  # beside that, from another floor
    ]
    facade = synthesizer.synthesize((400, 230), control=FacadeControl(pins))
    assert all(arrives(facade, grid_facade, pin) for pin in pins)
    picture = facade.render(grid_facade)
    windows = ndimage.find_objects(ndimage.label(picture.max(axis=2) < 50)[0])
    assert len(windows) > 30
    assert all(abs(y.stop - y.start - 24) + abs(x.stop - x.start - 16) < 4 for y, x in windows)
    assert np.abs(apply_coordinates(facade.coordinates(), grid_facade) - 1.0 * picture).mean() < 1
    assert np.abs(decode_on_gpu(gpu, facade, grid_facade) - 1.0 * picture).max() <= 1
    with pytest.raises(InputError, match="no table holds"):
        CutTables(1).put(0, facade, 0)


def test_variants_move_what_shows(grid_facade):
    image = np.hstack([grid_facade, grid_facade[:, :120]])
    image[185:228, 165:195] = (250, 250, 60)  # the one door
    synthesizer = FacadeSynthesizer(image)

    def doors(**settings):
        made = synthesizer.synthesize_variants((360, 230), 5, settings=FacadeSettings(**settings))
        return {(one.render(image)[205, 20::40, 1] > 200).tobytes() for one in made}

    assert len(doors()) == 5


def test_an_isolated_pin_takes_a_door_upstairs_without_its_street(synthesizer, grid_facade):
    pins = [Pin(48, 195, 24, 30, 48, 275), Pin(88, 195, 24, 30, 168, 105)]

    def red_upstairs(isolate):
        facade = synthesizer.synthesize((320, 310), control=FacadeControl(pins, isolate=isolate))
        assert all(arrives(facade, grid_facade, pin) for pin in pins)
        return (facade.coordinates()[:250, :, 1] > 182).sum()

    assert red_upstairs(True) < 0.3 * 320 * 48 < 0.9 * 320 * 48 < red_upstairs(False)
