from collections import Counter

import numpy as np
import pytest

from engine import Camera, Pose
from scenes.terrain.adaptive_mesh import AdaptiveMesh
from scenes.terrain.erosion import erosion
from scenes.terrain.grid import WarpedGrid
from scenes.terrain.horizon import find_horizon
from scenes.terrain.noise import fractal_noise
from scenes.terrain.tessellation import tessellated

GRID = WarpedGrid(10.0, 200.0, 2.0, 129)
X, Y = GRID.points(GRID.whole)
HILLS = 30 * fractal_noise(X, Y, 300, 4, 1)
ALL_ROUND = Camera.orthographic(Pose((0, 0, 0), 0, -90), (-1e5,) * 3, (1e5,) * 3)


def mesh_of(heights):
    mesh = AdaptiveMesh(GRID.side)
    mesh.place(GRID.whole, X, Y, heights)
    return mesh


def seen_from(eye):
    camera = Camera.oblique(Pose(eye), ALL_ROUND.view_projection)
    return camera


def test_the_grid_finds_its_own_samples():
    rows, columns = np.indices(X.shape)
    disc = np.hypot(rows - 64, columns - 64) <= 64
    np.testing.assert_allclose(GRID.locate(X, Y)[:, disc], [rows[disc], columns[disc]], atol=1e-3)
    np.testing.assert_allclose(GRID.spacing(X, Y)[64, 1:-1], np.gradient(X[64])[1:-1], rtol=0.01)


@pytest.mark.parametrize("eye", [(0, 0, 60), (400, -300, 200), (-90, 10, 45)])
def test_the_mesh_has_no_cracks_and_keeps_its_error(eye):
    vertices, triangles, samples = mesh_of(HILLS).extract(seen_from(eye), 0.004)
    assert 1000 < len(triangles) < 0.7 * 2 * 128**2
    edges = Counter(map(tuple, triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()))
    rim = (np.array(np.divmod(samples, GRID.side)) % 128 == 0).any(axis=0)
    assert all(n == 1 and ((b, a) in edges or (rim[a] and rim[b])) for (a, b), n in edges.items())
    a, b, c = np.moveaxis(vertices[triangles], 1, 0)
    assert (np.cross(b - a, c - a)[:, 2] > 0).all(), "all face up"
    middles = (a + b + c) / 3
    error = np.abs(GRID.sample(HILLS, *middles.T[:2]) - middles[:, 2])
    assert np.percentile(error / np.linalg.norm(middles - eye, axis=1), 99) < 2.5 * 0.004


def test_a_new_vertex_starts_on_its_parents_edge():
    mesh, areas = mesh_of(HILLS), []
    for x in np.linspace(0, 1, 40):
        vertices, triangles, _ = mesh.extract(seen_from((x, 0, 60)), 0.01)
        a, b, c = np.moveaxis(vertices[triangles].astype(float), 1, 0)
        areas.append(((a + b + c)[:, 2] / 3) @ np.cross(b - a, c - a)[:, 2] / 2)
    steps = np.diff(areas)  # of the volume under it
    assert np.abs(steps - np.median(steps)).max() < 0.5 * np.abs(steps).mean() + 20


def test_placing_a_window_is_as_placing_the_whole():
    edited, window = HILLS.copy(), np.s_[40:57, 70:75]
    edited[window] += 25
    mesh = mesh_of(HILLS)
    mesh.place(window, X[window], Y[window], edited[window])
    camera = seen_from((0, 0, 60))
    for ours, fresh in zip(
        mesh.extract(camera, 0.004), mesh_of(edited).extract(camera, 0.004), strict=True
    ):
        np.testing.assert_array_equal(ours, fresh)


def test_the_horizon_culls_only_what_is_hidden():
    heights = HILLS + np.float32(120) * np.exp(-(((Y - 200) / 60) ** 2))
    camera = Camera.perspective(Pose((0, -200, 70), 0, 5), (320, 180), 1, 1e5)
    mesh = mesh_of(heights)
    vertices, _, every = mesh.extract(camera, 0.001)
    kept = mesh.extract(camera, 0.001, 0.0, find_horizon(GRID, heights, camera))[2]
    culled = vertices[~np.isin(every, kept)]
    culled = culled[camera.sees(np.insert(culled, 3, 0, axis=1))]
    assert len(culled) > 0.1 * len(every)
    along = camera.position + np.linspace(0.02, 0.99, 300)[:, None, None] * (
        culled - camera.position
    )
    assert (GRID.sample(heights, along[..., 0], along[..., 1]) > along[..., 2]).any(axis=0).all()


def test_gullies_run_downhill_and_are_the_same_made_in_parts():
    x, y = np.meshgrid(*[np.arange(256, dtype=np.float32) * 4] * 2)
    ones = np.ones_like(x)

    def worn(part, strength=1):
        slopes = 0 * ones[part], ones[part]
        fields = (factor * ones[part] for factor in (strength, 4, 500))
        return erosion((x[part], y[part]), slopes, *fields, 200, 0)

    whole = worn(np.s_[:])
    downhill, across = (np.abs(slope).mean() for slope in np.gradient(whole))
    assert across > 1.3 * downhill
    np.testing.assert_array_equal(worn(np.s_[30:90, 100:]), whole[30:90, 100:])
    assert not worn(np.s_[:], 0).any()


def test_crags_leave_no_crack_and_need_a_long_lens():
    x, y = np.meshgrid(*[np.arange(-4, 5) * 20.0] * 2)
    points = (
        np.dstack([x, y, 40 - 0.7 * np.abs(y), 1 + 0 * x, 26 + 0 * x])
        .reshape(-1, 5)
        .astype(np.float32)
    )
    a = np.arange(81).reshape(9, 9)[:-1, :-1].ravel()
    triangles = (
        np.column_stack([a, a + 1, a + 10, a, a + 10, a + 9]).reshape(-1, 3).astype(np.uint32)
    )
    eye = np.array([0, -2000.0, 0])
    np.testing.assert_array_equal(tessellated(points, triangles, eye, 2e-3)[0], points[:, :3])
    vertices, fine, parents = tessellated(points, triangles, eye, 1e-4)
    assert len(fine) == len(parents) > 1.5 * len(triangles)
    assert 0.5 < np.ptp(vertices[vertices[:, 1] == 0, 2]) < 10
    edges = {
        (*vertices[i], *vertices[j])
        for face in fine
        for i, j in zip(face, np.roll(face, -1), strict=True)
    }
    assert all(max(map(abs, edge[:2])) == 80 for edge in edges if edge[3:] + edge[:3] not in edges)
