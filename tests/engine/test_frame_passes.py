"""Depth, normals, labels and motion against a ray caster's."""

import numpy as np
import pytest
from plain_world import LABEL, PlainScene, at, box, even_sky

from engine import Pose

SIZE = (160, 120)


def rays(pose):
    right, up, forward = pose.axes()
    y, x = (np.indices(SIZE[::-1]) + 0.5 - np.reshape(SIZE[::-1], (2, 1, 1)) / 2) / focal(pose)
    return forward + x[..., None] * right - y[..., None] * up


def focal(pose):
    return SIZE[1] / 2 / np.tan(np.radians(pose.field_of_view) / 2)


def pixels(pose, offsets):
    x, y, z = (offsets @ axis for axis in pose.axes())
    return np.stack([x, -y], axis=-1) * focal(pose) / z[..., None]


@pytest.mark.parametrize("middle", [(0, 0, 0), (400_000, -250_000, 30)])
def test_the_depth_and_normals_of_a_cube(gpu, middle):
    eye = np.array([3, -4, 2.5])
    pose = Pose.looking_at(middle + eye, middle)
    passes = PlainScene(gpu, [at(box((2, 2, 2)), middle)], even_sky(1)).passes(pose)
    near, far = np.sort([(side - eye) / rays(pose) for side in (-1, 1)], axis=0)
    depth, hit = near.max(axis=2), near.max(axis=2) < far.min(axis=2)
    assert ((passes.labels == LABEL) != hit).sum() <= 3
    hit &= passes.labels == LABEL
    np.testing.assert_allclose(passes.depth[hit], depth[hit], rtol=1e-3)
    normals = np.eye(3)[near.argmax(axis=2)] * np.sign(eye)
    assert (np.abs(passes.normals - normals)[hit].max(axis=1) > 2e-3).sum() <= 3
    assert np.isinf(passes.depth[0, 0])
    assert not passes.normals[0, 0].any()


def test_the_motion_of_a_known_move(gpu):
    before, now = Pose((0.2, -6, 0.3), -3, 1, 46), Pose((0, -5.5, 0), 0, 0, 50)
    things = [at(box((2, 2, 2)), (0, 0, 0), before=(-0.3, 0, 0.1))]
    passes = PlainScene(gpu, things, even_sky(1)).passes(now, before)
    cube = passes.labels == LABEL
    points = now.position + rays(now)[cube] * passes.depth[cube][:, None]
    were = pixels(before, np.add(points, (-0.3, 0, 0.1)) - before.position)
    np.testing.assert_allclose(passes.motion[cube], pixels(now, rays(now))[cube] - were, atol=0.02)
    sky = pixels(now, rays(now)) - pixels(before, rays(now))
    np.testing.assert_allclose(passes.motion[~cube], sky[~cube], atol=0.02)
