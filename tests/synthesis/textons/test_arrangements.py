import numpy as np
import pytest
import shapely

from synthesis import InputError
from synthesis.textons import ARRANGEMENTS, TextonSettings, analyse, arrange, rasterize
from synthesis.textons.mesh import mesh_of_boxes, perturb, trace


def shapes(layout):
    """The cells that show, as shapely polygons."""
    cells, shifts = layout.mesh.copies_in((0, 0, *layout.size))
    outlines = [layout.mesh.polygon(c) + shift for c, shift in zip(cells, shifts, strict=True)]
    return np.array([shapely.Polygon(each.view(float).reshape(-1, 2)) for each in outlines])


def assert_partition(layout):
    frame = shapely.box(0, 0, *layout.size)
    parts = shapely.intersection(shapely.make_valid(shapes(layout)), frame)
    assert shapely.area(parts).sum() == pytest.approx(frame.area, rel=2e-3)
    assert shapely.union_all(parts, grid_size=0.01).area == pytest.approx(frame.area, rel=2e-3)


def sides(layout):
    bounds = shapely.bounds(shapes(layout))
    return bounds[:, 2:] - bounds[:, :2]


def herringbone_cells(size=260, unit=16, n=3):
    row, column = (np.indices((size, size)) + 5) // unit
    along = (column - row) % (2 * n)
    lying = 1000 * row + (column - along)
    return np.where(along < n, lying, -1000 * (column + 1) + row + along)


def scattered_cells():
    sites = np.mgrid[0:260:26, 0:260:26].reshape(2, -1)
    sites = sites + np.random.default_rng(0).uniform(-11, 11, sites.shape)
    y, x = np.indices((234, 234))[..., None]
    return np.hypot(y - sites[0], x - sites[1]).argmin(axis=2)


@pytest.mark.parametrize("tileable", [False, True])
@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_cells_cover_the_result_once(textons, arrangement, tileable):
    for size in ((333, 250), (1, 1), (400, 3)):
        settings = TextonSettings(arrangement, randomness=0.6)
        assert_partition(arrange(textons, size, settings, tileable=tileable))


@pytest.mark.parametrize(
    ("arrangement", "standing", "meeting"),
    [("example", 0, 3), ("running-bond", 0, 3), ("stack", 0, 4), ("herringbone", 0.5, 3)],
)
def test_bonds_have_their_pattern(textons, arrangement, standing, meeting):
    layout = arrange(textons, (448, 432), TextonSettings(arrangement), tileable=True)
    low, high = layout.mesh.bounds
    assert np.mean(np.diff(high - low)[:, 0] > 0) == standing
    assert set(np.bincount(layout.mesh.vertices)) == {meeting}
    assert np.abs(layout.turns.imag).round().mean() == standing


def test_basket_weave_turns_every_other_square(textons):
    mesh = arrange(textons, (400, 400), TextonSettings("basket-weave"), tileable=True).mesh
    spans = mesh.bounds[1] - mesh.bounds[0]
    squares = (mesh.bounds.mean(axis=0) - mesh.bounds[0, 0]) // spans.max(axis=1).mean()
    np.testing.assert_array_equal(squares.sum(axis=1) % 2, spans.argmax(axis=1))


def test_courses_stay_straight_and_as_high_as_the_example(wall, textons):
    joints = wall.under(rasterize(arrange(textons, (900, 240), tileable=True))) == 0
    beds = joints.mean(axis=1) > 0.98
    assert np.count_nonzero(beds & ~np.roll(beds, 1)) == 10
    assert joints.mean() == pytest.approx((~wall.mask).mean(), abs=0.02)


@pytest.mark.parametrize("tileable", [False, True])
def test_a_herringbone_example_stays_herringbone(build_wall, tileable):
    example = build_wall(herringbone_cells())
    layout = arrange(analyse(example.image, example.mask), (480, 384), tileable=tileable)
    assert_partition(layout)
    np.testing.assert_allclose(np.sort(sides(layout)), [(16, 48)] * len(sides(layout)), atol=3)
    assert np.mean(sides(layout).argmax(axis=1)) == pytest.approx(0.5, abs=0.05)


def test_flemish_bond_goes_on_taking_turns(build_wall):
    y, x = np.indices((160, 280))
    row = (y + 10) // 20
    along = x + 10 + 33 * (row % 2)
    example = build_wall(100 * row + along // 66 * 2 + (along % 66 >= 44))
    low, high = arrange(analyse(example.image, example.mask), (400, 200)).mesh.bounds
    course = np.flatnonzero(np.abs(low[:, 1] - low[0, 1]) < 10)
    lengths = (high - low)[course[np.argsort(low[course, 0])], 0]
    np.testing.assert_allclose(lengths[1:] + lengths[:-1], 66, atol=4)
    np.testing.assert_allclose(np.abs(np.diff(lengths)), 22, atol=4)


def test_headers_and_stretchers_keep_to_their_own_courses(build_wall):
    y, x = np.indices((200, 280))
    row = (y + 10) // 20
    example = build_wall(100 * row + np.where(row % 2, (x + 8) // 48, (x + 20) // 24))
    layout = arrange(analyse(example.image, example.mask), (480, 400), tileable=True)
    low, high = layout.mesh.bounds
    courses = np.rint((low[:, 1] - low[0, 1]) / 20) % 2
    lengths = sorted(((high - low)[courses == n, 0] for n in (0, 1)), key=np.mean)
    for found, length in zip(lengths, (24, 48), strict=True):
        np.testing.assert_allclose(found, length, atol=3)


@pytest.mark.parametrize("tileable", [False, True])
def test_scattered_stones_keep_their_sizes(build_wall, tileable):
    example = build_wall(scattered_cells())
    found = analyse(example.image, example.mask)
    layout = arrange(found, (350, 300), tileable=tileable)
    assert_partition(layout)
    areas = shapely.area(shapes(layout))
    assert np.median(areas) == pytest.approx(26**2, rel=0.2)
    assert areas.std() > 0.15 * areas.mean()


@pytest.mark.parametrize("style", ["lines", "colours"])
def test_a_drawing_gives_its_cells(wall, textons, style):
    y, x = np.indices((100, 150))
    cells = 3 * (y // 25) + (x + y // 25 % 2 * 25) // 50 % 3
    lines = (y % 25 < 2) | ((x + y // 25 % 2 * 25) % 50 < 2)
    drawing = np.where(lines, 0, 255) if style == "lines" else cells * 23
    settings = TextonSettings(drawing.astype(np.uint8), randomness=0)
    layout = arrange(textons, (300, 200), settings, tileable=True)
    assert len(layout.mesh) == 12
    np.testing.assert_allclose(sides(layout), [(100, 50)] * len(sides(layout)), atol=4.5)
    bricks = wall.under(rasterize(layout))
    assert not bricks[51].any()
    assert len(set(bricks[10:40, 12:90].ravel()) - {0}) == 1


def test_loose_shapes_lie_on_the_ground_and_a_concave_one_is_filled(wall, textons):
    drawing = np.zeros((200, 200), np.uint8)
    drawing[20:60, 20:180] = drawing[20:180, 20:60] = drawing[120:160, 110:170] = 255
    bricks = wall.under(rasterize(arrange(textons, (200, 200), TextonSettings(drawing)))) > 0
    assert bricks[28:52, 28:172].mean() > 0.98
    assert bricks[28:172, 28:52].mean() > 0.98
    assert bricks[126:154, 118:162].all()
    assert not bricks[68:110, 68:].any()


def test_a_drawing_of_stripes_one_pixel_high_tiles(textons):
    stripes = np.arange(256, dtype=np.uint8)[None] // 64 * 64
    layout = arrange(textons, (400, 300), TextonSettings(stripes), tileable=True)
    assert len(layout.mesh) == 4
    assert_partition(layout)


def test_relaxation_brings_edges_back_to_their_directions():
    boxes = np.array([(x, y, x + 40, y + 20) for x in range(0, 200, 40) for y in range(0, 200, 20)])
    mesh = mesh_of_boxes(boxes, (200, 200))
    shaken, relaxed = (perturb(mesh, 2, steps, np.random.default_rng(0)) for steps in (0, 50))
    errors = [np.abs(np.angle(each.edges / mesh.edges)).mean() for each in (shaken, relaxed)]
    assert errors[0] > 0.05 > 10 * errors[1]
    assert np.abs(relaxed.corners - mesh.corners).mean() > 0.3


def test_traced_polygons_have_the_areas_of_their_regions():
    cells = scattered_cells()
    polygons, labels = trace(cells, 0)
    areas = [shapely.Polygon(each.view(float).reshape(-1, 2)).area for each in polygons]
    np.testing.assert_array_equal(np.bincount(labels, areas), np.bincount(cells.ravel()))


def test_no_texton_lies_beside_itself(textons):
    layout = arrange(textons, (900, 600))
    pairs = np.unique(np.stack([layout.mesh.vertices, layout.choices[layout.mesh.cells]]), axis=1)
    assert pairs.shape[1] == len(layout.mesh.vertices)
    assert len(set(layout.choices)) == len(textons)


def test_bad_settings_are_named(textons):
    with pytest.raises(InputError, match="arrangement: 'flemish' is not one of"):
        TextonSettings("flemish")
    with pytest.raises(InputError, match="randomness: nan is outside"):
        TextonSettings(randomness=float("nan"))
    with pytest.raises(InputError, match="size: "):
        arrange(textons, (0, 5))
    with pytest.raises(InputError, match="would hold over 1,000,000"):
        arrange(textons, (90_000, 90_000))
    with pytest.raises(InputError, match=r"d\.png: shows no cells"):
        arrange(textons, (9, 9), TextonSettings(np.zeros((40, 40, 3), np.uint8)), name="d.png")
