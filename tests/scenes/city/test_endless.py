import json
import time
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import shapely

from cutscape._main import run
from engine import Gpu, Pose, render_frames
from scenes.city import CitySettings, CityView, EndlessCity, EndlessScene, Prop
from scenes.city.endless import budget as _budget
from scenes.city.endless.district import DistrictMaker, Piece
from scenes.city.endless.district_map import Map
from scenes.city.endless.plan import plan_district
from scenes.city.endless.tours import TOP_METRES
from scenes.city.layout import geometry_from
from scenes.city.plan.convex import polygon
from synthesis import InputError, read_image

SIZE = (240, 136)
FAR_CELL = (9000, -7000)  # where single precision has steps of a quarter of a metre


@pytest.fixture(scope="module", autouse=True)
def _short_sight():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(_budget._SIGHTS, "low", _budget.Sight(210.0, 60.0, 120.0))
        yield


@pytest.fixture(scope="module")
def city(facade_folder):
    return EndlessCity(CitySettings(seed=4, facades=facade_folder, tiled_materials=True))


@pytest.fixture(scope="module")
def shown(city):
    with Gpu() as gpu:
        scene = EndlessScene(gpu, city, "low", size=SIZE)

        def draw(pose, **view):
            scene.view = CityView(**view)
            with gpu.context:
                [frame] = (target.read() for target in render_frames(gpu, scene, [pose], SIZE))
            return frame.astype(int)

        yield gpu, scene, draw
        with gpu.context:
            scene.release()
        assert gpu.bytes_by_resource() == {}


def over(city, cell, height=51.9, pitch=-35):
    origin = city._map.origin(cell)
    return Pose((origin.real, origin.imag, height), 30, pitch)


def change(a, b):
    return np.abs(a - b).mean()


@pytest.mark.parametrize("seed", range(3))
def test_the_map_finds_every_district_near_a_point(seed):
    world, point = Map(seed), complex(2000, -1500 * seed)
    spot = shapely.Point(point.real, point.imag)
    shapes = {cell: polygon(world.outline(cell)) for cell in product(range(-4, 15), range(-17, 10))}
    assert all(s.is_valid and s.area > 0.999 * s.convex_hull.area for s in shapes.values())
    near = {cell for cell, shape in shapes.items() if shape.distance(spot) < 1500}
    assert set(world.cells_near(point, 1500)[0]) == near


def test_neighbours_agree_on_the_roads_between_them(city):
    world, middles = city._map, {}
    for cell in product(range(2), range(3)):
        town, others = plan_district(world, cell, city._sources)
        middles[cell] = [
            np.array([world.origin(cell) + (r.start + r.end) / 2 for r in roads])
            for roads in (town.roads, others)
        ]
    for column, row in ((0, 0), (0, 1)):
        owned = np.concatenate([middles[column + 1, row][0], middles[column, row + 1][0]])
        expected = middles[column, row][1]
        assert len(expected) >= 4
        assert np.abs(expected[:, None] - owned).min(axis=1).max() < 0.02


def test_ground_covers_a_corner_of_four_districts_and_both_levels_agree(city):
    maker, world, triangles = DistrictMaker(city._sources, 4), city._map, []
    for cell in product((2, 3), (4, 5)):
        distant, origin = maker(Piece(cell, 400.0)), world.origin(cell)
        for mesh in (geometry_from(distant, name) for name in ("ground", "roads")):
            corners = mesh.vertices["position"][mesh.triangles][..., :2].astype(float)
            triangles += list(shapely.polygons(np.add(corners, (origin.real, origin.imag))))
    corner = world.corner(3, 5)
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 20_000)) ** 3 * 150
    points = shapely.points(x + corner.real, y + corner.imag)
    assert len(set(shapely.STRtree(triangles).query(points, "intersects")[0])) == len(points)

    full = maker(Piece(cell))
    np.testing.assert_array_equal(distant["walls_vertices"], full["walls_vertices"])
    for name in ("solids", "foliage"):
        kept = full[f"{name}_ranges"][:, 1] > 400
        far_only = {tuple(s) for s in distant[f"{name}_spheres"].tolist()}
        assert far_only <= {tuple(s) for s in full[f"{name}_spheres"][kept].tolist()}
        assert len(distant[f"{name}_vertices"]) < 0.5 * len(full[f"{name}_vertices"])
    assert full["measures"][1] > 0.8 * len(full["walls"]), "its facades differ"


def test_paths_keep_out_of_buildings(city):
    world = city._map
    low = np.array([p.position for path in city.paths.values() for p in path.spread(400)])
    low = low[low[:, 2] < TOP_METRES]
    avenue = shapely.LineString(
        [(c.real, c.imag) for c in (world.corner(0, r) for r in range(-5, 6))]
    )
    assert shapely.distance(shapely.points(low[:, :2]), avenue).max() < 8


def test_a_revisit_gives_the_same_pixels(city, shown):
    _, scene, draw = shown
    first = draw(over(city, FAR_CELL))
    held = set(scene._residents.pieces)
    home = draw(over(city, (0, 0)))
    assert not held & set(scene._residents.pieces)
    assert min(first.std(), change(first, home)) > 15
    np.testing.assert_array_equal(draw(over(city, FAR_CELL)), first)


def test_centimetres_count_thousands_of_kilometres_out(city, shown):
    pose = over(city, FAR_CELL)
    x, y, z = pose.position
    frames = [shown[2](replace(pose, position=(x + 0.03 * n, y, z))) for n in range(5)]
    steps = np.abs(np.diff(frames, axis=0)).mean(axis=(1, 2, 3))
    assert 0 < steps.max() < 2 * steps.min()


def test_the_far_shadows_fall_where_the_near_ones_do(city, shown, monkeypatch):
    _, scene, draw = shown
    near, far = (draw(over(city, FAR_CELL, height, -90), hour=9) for height in (51.999, 52.001))
    monkeypatch.setattr(scene, "_casters", lambda *_: ())
    unshaded = draw(over(city, FAR_CELL, 52.001, -90), hour=9.001)
    assert 0 < 3 * change(near, far) < change(near, unshaded)


def test_night_and_texture_modes(city, shown):
    draw, pose = shown[2], over(city, FAR_CELL, 30, -20)
    cuts = draw(pose)
    errors = {
        mode: change(draw(pose, textures=mode), cuts) for mode in ("tiled", "stretched", "baked")
    }
    assert 0 < errors["baked"] < min(errors["tiled"], errors["stretched"])
    night = draw(pose, hour=23)
    assert np.median(night) < 0.5 * np.median(cuts)
    assert ((night[..., 0] > 110) & (night[..., 0] > night[..., 2] + 20)).mean() > 0.001


def test_streaming_keeps_the_budget_and_ends_in_the_offscreen_frame(city, gpu, monkeypatch):
    # Districts are thought to take nothing, so only the hard limit holds them back.
    monkeypatch.setattr(_budget.Sight, "bytes_needed", lambda *_: 0)
    monkeypatch.setattr("scenes.city.endless.residents.AHEAD_METRES", 0)
    pose, ample = over(city, (0, 0)), EndlessScene(gpu, city, "low", size=SIZE)
    fixed = ample._fixed_bytes(SIZE)
    list(render_frames(gpu, ample, [pose], SIZE))
    budget = fixed + ample._residents.bytes - 1
    ample.release()
    scene, waiting = (EndlessScene(gpu, city, "low", budget=budget, size=SIZE) for _ in range(2))
    [complete] = [target.read() for target in render_frames(gpu, waiting, [pose], SIZE)]
    assert len(waiting._residents.pieces) == ample._residents.uploads - 1
    waiting.release()

    deadline, seen = time.monotonic() + 120, []
    scene.update()
    for target in render_frames(gpu, scene, iter(lambda: pose, None), SIZE):
        seen.append(scene.visibility)
        assert sum(gpu.bytes_by_resource().values()) <= budget
        if np.array_equal(target.read(), complete):
            break
        assert time.monotonic() < deadline
        scene.update()
        time.sleep(0.2)
    assert seen[0] < seen[-1], "the haze drew back"
    scene.release()


def test_the_death_of_a_builder_is_an_error_and_no_hang(city, gpu, monkeypatch):
    monkeypatch.setattr("scenes.city.endless.builders.__name__", "no_such_module")
    scene = EndlessScene(gpu, city, "low")
    with pytest.raises(OSError, match="makes districts has failed"):
        scene.prepare(over(city, (50, 50)))
    scene.release()


def test_the_command(city, facade_folder, tmp_path, capsys):
    x, y, _ = over(city, (0, 0)).position
    keys = ", ".join(
        f"{{time = {t}, position = [{x}, {y}, 50], yaw = {180 * t}}}" for t in range(3)
    )
    (tmp_path / "path.toml").write_text(f"version = 1\nkeys = [{keys}]")
    words = f"city --endless --seed 4 --facades {facade_folder} --tiled-materials --size 96x64 "
    outputs = f"--frames 3 -o {tmp_path}/out/ --report {tmp_path}/r.json"
    assert run(f"{words} --gpu-budget 400 --path {tmp_path}/path.toml {outputs}".split()) == 0
    first, middle, last = (read_image(tmp_path / f"out/{n:05}.png").astype(int) for n in range(3))
    land = np.s_[32:]  # the clouds have drifted
    assert change(first[land], last[land]) < 0.01 < change(first[land], middle[land])
    report = json.loads((tmp_path / "r.json").read_text())
    assert sum(report["gpu_bytes"].values()) <= report["endless"]["most_gpu_bytes"] <= 400e6
    assert report["facades"] > report["buildings"] > 50
    assert report["baked_bytes"] > 50 * report["facade_bytes"] > 0

    for more, cause in (
        ("--gpu-budget 20", "need at least"),
        ("--gpu-budget nan", "--gpu-budget"),
        ("--buildings 9", "--buildings"),
        (f"--save {tmp_path}/a.city", "--save"),
    ):
        assert run(f"{words} {outputs} {more}".split()) == 2
        assert cause in capsys.readouterr().err
    assert run(["city", "--gpu-budget", "500"]) == 2
    with pytest.raises(InputError, match="props"):
        EndlessCity(CitySettings(props=(Prop(tmp_path / "a.glb"),)))
