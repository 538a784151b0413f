"""Depth through the cut table, and what moves in a street, against geometry and the CPU."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from assets.facades import EXEMPLAR_NAMES, maps, paint_exemplar
from assets.facades.maps import Fitting
from engine import Moment, Pose, render_frames
from scenes.city import City, CityScene, CitySettings, CityView
from scenes.city.facades.fittings import fittings_on
from scenes.city.render.neighbours import height_map
from scenes.city.sources.source import load_source
from scenes.city.view import EFFECTS
from scenes.labels import LABEL_VALUES
from synthesis import InputError, write_image
from synthesis.facade.placement import PackedFacade
from synthesis.vision.facade_structure import WALL, WINDOW, relief_of

SIZE = (320, 180)
RECESS = 0.2  # metres, of the windows of `recessed`


def only(*effects):
    return tuple(name for name in EFFECTS if name not in effects)


def draw(gpu, scene, *moments):
    return [target.read().astype(int) for target in render_frames(gpu, scene, moments, SIZE)]


@pytest.fixture(scope="module")
def town():
    city = City(CitySettings(buildings=120, seed=3))
    city.synthesize()
    return city


@pytest.fixture(scope="module")
def recessed(tmp_path_factory, grid_facade):
    """Two buildings that face each other, from one prepared photo with a relief of its own."""
    folder = tmp_path_factory.mktemp("recessed")
    photos = folder / "photos"
    photo = grid_facade.repeat(3, axis=0).repeat(3, axis=1)
    windows = photo.max(axis=2) < 50
    photo[windows] = 120, 130, 140
    write_image(photos / "wall.png", photo)
    write_image(photos / "wall.mask.png", windows * np.uint8(255))
    write_image(
        photos / "wall.relief.png", (32768 - 65535 * RECESS / 2 * windows).astype(np.uint16)
    )
    (photos / "wall.toml").write_text(
        "pixels_per_metre = 36\nfloor_pixels = 120\nstreet_pixels = 150\ncornice_pixels = 60"
    )
    rings = [[(0, y), (47, y), (47, y + 12), (0, y + 12), (0, y)] for y in (0, -26)]
    features = [
        {"type": "Feature", "properties": {"height": 29}}
        | {"geometry": {"type": "Polygon", "coordinates": [(np.add(ring, 4000)).tolist()]}}
        for ring in rings
    ]
    (folder / "two.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    city = City(CitySettings(facades=photos, footprints=folder / "two.geojson"))
    city.synthesize()
    south = [wall for wall in map(city.wall, range(8)) if np.diff(wall.outline[:2, 0]) > 40]
    return city, max(south, key=lambda wall: wall.at[1])


def rays(pose):
    right, up, forward = pose.axes()
    y, x = (np.indices(SIZE[::-1]) + 0.5 - np.array(SIZE[::-1])[:, None, None] / 2) / (SIZE[1] / 2)
    spread = np.tan(np.radians(pose.field_of_view) / 2)
    return forward + spread * (x[..., None] * right - y[..., None] * up)


def heights_on(wall):
    """The relief at points of a south wall, from the facade as the CPU decodes it."""
    glass = wall.facade.render(wall.pixels)[..., 3] / 255
    (left, _, _), (right, _, top) = wall.outline[[0, 2]]

    def height(points):
        rows = (top - points[..., 2]) / top * len(glass) - 0.5
        columns = (points[..., 0] - left) / (right - left) * glass.shape[1] - 0.5
        return -RECESS * ndimage.map_coordinates(glass, [rows, columns], order=1, mode="nearest")

    return height


@pytest.mark.parametrize("aside", [-7, 4])
def test_parallax_meets_the_relief_that_the_cpu_decodes_across_cuts(gpu, recessed, aside):
    city, wall = recessed
    pose = Pose.looking_at(np.add(wall.at, (aside, -9, -3)), wall.at)
    scene = CityScene(gpu, city, "high", CityView(without=only("relief")))
    depth, ray, height = scene.frame_passes(Moment(pose), SIZE).depth, rays(pose), heights_on(wall)
    truth = np.full(depth.shape, np.nan)
    for level in np.linspace(-RECESS, 0, 81):
        along = (wall.at[1] - level - pose.position[1]) / ray[..., 1]
        truth = np.where(
            height(pose.position + along[..., None] * ray) >= level - 1e-3, level, truth
        )
    points = pose.position + depth[..., None] * ray
    on_wall = (np.abs(points - wall.at) < (20, 1, 11)).all(axis=2)
    error = np.abs(wall.at[1] - points[..., 1] - truth)[on_wall]
    reveals = (truth[on_wall] < -0.03) & (truth[on_wall] > 0.03 - RECESS)
    assert on_wall.mean() > 0.7 and reveals.mean() > 0.01
    assert (error < 0.03).mean() > 0.97 and np.median(error[reveals]) < 0.025

    facade = PackedFacade(city._work.tables, wall.number)
    texels = (points[on_wall][:, ::2] - wall.outline[3, ::2]) * (36, -36)
    assert len(np.unique(facade.offsets(texels), axis=0)) > 2, "cuts cross the view"


def test_a_reveal_shades_its_window_on_the_side_of_the_sun(gpu, recessed):
    from scenes.lighting import Lighting

    city, wall = recessed
    target = np.add(wall.at, (0, 0, 8))
    pose = replace(Pose.looking_at(np.add(target, (0, -13, 0)), target), field_of_view=14)
    points = pose.position + (13 + RECESS) * rays(pose)
    glass = ndimage.binary_erosion(heights_on(wall)(points) < 0.01 - RECESS, iterations=2)
    scene = CityScene(gpu, city, "high")
    for azimuth in (120, 240):
        to_sun = np.array([np.sin(np.radians(azimuth)), 0, np.tan(np.radians(20))])
        exits = points + to_sun * RECESS / -np.cos(np.radians(azimuth))
        shaded = heights_on(wall)(exits) > -RECESS / 2
        scene.view = CityView(lighting=Lighting((azimuth, 20)), without=only("relief"))
        frame = draw(gpu, scene, pose)[0][..., 0]
        dark, lit = (
            frame[glass & ndimage.binary_erosion(m, iterations=2)] for m in (shaded, ~shaded)
        )
        assert len(dark) > 300 and np.percentile(dark, 90) < np.percentile(lit, 10)


def test_glass_reflects_the_building_behind_the_camera(gpu, recessed):
    """Its street floor is red, the floors above are beige, and the sky is blue."""
    city, wall = recessed
    x, y, _ = wall.at
    pose = Pose.looking_at((x, y - 6, 7.6), (x, y, 6))
    scene, frames = CityScene(gpu, city, "high"), []
    for effects in ((), ("neighbours",)):
        scene.view = CityView(hour=7, without=only(*effects))
        frames += draw(gpu, scene, pose)
    plain, redness = (frame[..., 0] - frame[..., 1] for frame in frames)
    ray = rays(pose)
    points = pose.position + 6 * ray / ray[..., 1:2]
    glass = ndimage.binary_erosion(heights_on(wall)(points) < 0.01 - RECESS, iterations=3)
    glass &= scene.frame_passes(Moment(pose), SIZE).labels == LABEL_VALUES["building"]  # no leaves
    met = points[..., 2] + 14 * ray[..., 2] / ray[..., 1]  # its height, across the street
    red = glass & (met > 2.2) & (met < 3.8)
    assert red.sum() > 100 and np.median(redness[red]) > 3
    assert np.median(plain[red]) < 0
    assert np.median(redness[glass & (met > 5)]) < np.median(redness[red]) - 5
    assert np.abs(redness - plain)[heights_on(wall)(points) == 0].mean() < 0.5


def test_the_height_map_holds_the_buildings_and_not_the_street(recessed):
    layout = recessed[0]._layout
    found = height_map(layout.panels, layout.reach)[..., 0]
    y, x = (np.indices(found.shape) + 0.5) / len(found) * 2 * layout.reach - layout.reach
    middle = layout.panels["outline"][:, :2].mean(axis=0)
    x, y = x - middle[0], y - middle[1]
    inside = np.minimum(23.5 - np.abs(x), 6 - np.abs(np.abs(y) - 13))
    assert (found[inside > 1] > 25).all() and (found[inside < -1.5] < 0).all()


def test_fittings_stand_on_what_the_facade_shows_of_them(town):
    """A map of each source's single fittings goes through the CPU's decoder."""
    layout, checked = town._layout, 0
    for panel in range(0, len(layout.panels), 9):
        number = layout.panels["wall"][panel]
        source, record = town._sources[layout.walls["source"][number]], layout.walls[number]
        table, (height, width) = source.maps().fittings, source.pixels.shape[:2]
        table = table[table[:, 2] - table[:, 0] < 0.9 * width]
        if record["shown_rows"] < record["size"][1] or not len(table):
            continue
        marks = np.zeros((height, width, 3), np.uint8)
        for x, y in ((table[:, :2] + table[:, 2:4]) / 2).astype(int):
            marks[y - 2 : y + 3, x - 2 : x + 3] = 255
        shown = town.wall(number).facade.render(marks)[..., 0] > 127
        found = fittings_on(
            layout.meshes["walls"], panel, PackedFacade(town._work.tables, number), table, width
        )
        *ends, top = layout.panels["outline"][panel]
        start, end = np.array(ends, np.float32).view(np.complex64)
        along = (found["foot"][:, 0] + 1j * found["foot"][:, 1] - start) / (end - start)
        rows = (1 - (found["foot"][:, 2] + found["size"][:, 2] / 2) / top) * len(shown)
        on_mark = shown[rows.astype(int), (along.real * shown.shape[1]).astype(int)]
        assert np.abs(along.imag).max(initial=0) < 1e-4 and on_mark.sum() >= 0.9 * len(found)
        assert len(found) >= 0.9 * ndimage.label(shown)[1]
        checked += len(found)
    assert checked > 500


def test_balconies_break_the_silhouette_and_a_facade_stays_small(gpu, town):
    railed = [(source.maps().fittings[:, 4] == Fitting.PARAPET).any() for source in town._sources]
    wall = town.wall(int(np.flatnonzero(np.array(railed)[town._layout.walls["source"]])[0]))
    along = np.diff(wall.outline[:2], axis=0)[0] / np.linalg.norm(np.diff(wall.outline[:2], axis=0))
    outward = np.cross(along, (0, 0, 1))
    pose = Pose.looking_at(wall.at + 5 * outward + 3 * along, wall.at)
    scene, furthest = CityScene(gpu, town, "medium"), []
    for effects in ((), ("fittings",)):
        scene.view = CityView(without=only(*effects))
        passes = scene.frame_passes(Moment(pose), SIZE)
        built = passes.labels == LABEL_VALUES["building"]
        points = pose.position + passes.depth[built][:, None] * rays(pose)[built] - wall.at
        furthest.append((points @ outward)[np.abs(points @ along) < 3].max())
    assert furthest[0] < 0.01 and 1.0 < furthest[1] < 1.2
    facts = scene.statistics()
    assert facts["facade_bytes"] < 1000 * facts["facades"]


def test_a_frame_is_a_function_of_time_alone(gpu, town):
    pose = town.paths["street"].at(45)
    alone = draw(gpu, CityScene(gpu, town, "medium"), Moment(pose, 31.3))[0]
    moments = [Moment(pose, seconds) for seconds in (80, 31.0, 31.3)]
    *others, again = draw(gpu, CityScene(gpu, town, "medium"), *moments)
    np.testing.assert_array_equal(again, alone)
    assert all((np.abs(other - alone).max(axis=2) > 8).mean() > 0.005 for other in others)


def test_motion_vectors_follow_the_cars(gpu, town):
    scene, pose = CityScene(gpu, town, "low"), Pose((0, -40, 45), 0, -70)
    before, now = (
        scene.frame_passes(m, (640, 360)) for m in (Moment(pose, 9), Moment(pose, 9.5, pose, 9))
    )
    cars = now.labels == LABEL_VALUES["object"]
    moving = np.linalg.norm(now.motion, axis=2) > 12
    assert moving.sum() > 100 and cars[moving].all()
    x, y = (np.argwhere(moving)[:, ::-1] - now.motion[moving]).round().astype(int).T
    inside = (x >= 0) & (x < 640) & (y >= 0) & (y < 360)
    assert (before.labels[y[inside], x[inside]] == LABEL_VALUES["object"]).mean() > 0.9


def test_the_tour_ends_at_dusk_unless_the_view_has_its_own_hour(gpu, town):
    last, scene = town.paths["tour"].spread_moments(2)[1], CityScene(gpu, town, "low")
    dusk, day = draw(gpu, scene, last, replace(last, hour=None))
    scene.view = CityView(hour=14.9)
    assert dusk.mean() < 0.7 * day.mean()
    assert draw(gpu, scene, last)[0].mean() == pytest.approx(day.mean(), rel=0.03)


@pytest.mark.parametrize("name", EXEMPLAR_NAMES[::5])
def test_a_painted_facade_has_its_glass_behind_its_wall(name):
    exemplar = paint_exemplar(name)
    own = exemplar.maps
    glass = (own.bare if own.bare.size else exemplar.pixels)[..., 3] > 200
    relief = np.interp(own.surface[..., 0], (0, 255), (maps.DEEPEST_METRES, maps.PROUDEST_METRES))
    assert relief[glass].max() < 0 and relief[glass].mean() < relief[~glass].mean() - 0.02
    assert own.surface[glass, 2].mean() > 150 > 10 > own.surface[~glass, 2].mean()
    assert len(own.rooms) >= 24 and len(own.fittings)


def test_a_ragged_window_is_recessed_as_a_rectangle():
    parts = np.full((120, 100), WALL, np.uint8)
    parts[30:90, 30:70] = WINDOW
    parts[50:54, 70:78], parts[60:66, 30:35] = WINDOW, WALL
    expected = np.zeros(parts.shape, bool)
    expected[30:90, 30:70] = True
    np.testing.assert_array_equal(relief_of(parts, 30) < -0.095, expected)


@pytest.mark.parametrize("kind", ["8 bits", "16 bits", "colour", "transparent"])
def test_a_relief_file_is_read_in_metres(tmp_path, grid_facade, kind):
    photo = grid_facade.repeat(2, axis=0).repeat(2, axis=1)
    write_image(tmp_path / "a.png", photo)
    write_image(tmp_path / "a.mask.png", np.zeros(photo.shape[:2], np.uint8))
    (tmp_path / "a.toml").write_text("pixels_per_metre = 24\nfloor_pixels = 80")
    sunk = np.indices(photo.shape[:2])[1] < 240
    levels = (128 - 32 * sunk).astype(np.uint8)
    files = {
        "8 bits": levels,
        "16 bits": levels.astype(np.uint16) * 256,
        "colour": np.dstack([levels] * 3),
        "transparent": np.dstack([levels * sunk] * 3 + [sunk * np.uint8(255)]),
    }
    write_image(tmp_path / "a.relief.png", files[kind])
    found = load_source(tmp_path / "a.png").maps().surface[200, (100, 400), 0]
    metres = np.interp(found, (0, 255), (maps.DEEPEST_METRES, maps.PROUDEST_METRES))
    np.testing.assert_allclose(metres, (-0.25, 0), atol=0.005)
    write_image(tmp_path / "a.relief.png", files[kind][:50])
    with pytest.raises(InputError, match=r"a\.relief\.png: is 480x50 but its photo is 480x460"):
        load_source(tmp_path / "a.png")


def test_an_unknown_effect_is_refused_by_name():
    with pytest.raises(InputError, match=r"without.*trafic"):
        CityView(without=("trafic",))


def test_a_baked_city_keeps_its_depth_its_traffic_and_its_people(gpu, town, tmp_path):
    town.save(tmp_path / "town.city")
    moment = Moment(town.paths["street"].at(45), 31.3)
    made, loaded = (CityScene(gpu, c, "medium") for c in (town, City.load(tmp_path / "town.city")))
    frame = draw(gpu, loaded, moment)[0]
    np.testing.assert_array_equal(frame, draw(gpu, made, moment)[0])
    for effect in ("traffic", "people"):
        loaded.view = CityView(without=(effect,))
        assert (np.abs(draw(gpu, loaded, moment)[0] - frame) > 20).sum() > 10, effect
