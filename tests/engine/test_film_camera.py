"""Roll, targets, depth of field and motion blur, against their geometry."""

from dataclasses import replace

import numpy as np
import pytest
from plain_world import PlainScene, at, box, even_sky

from engine import CameraPath, Pose, render_frames
from engine.scene.camera_path import exact_frame_rate

SIZE = (240, 160)


def test_a_clockwise_roll_lowers_the_right_hand():
    right, up, forward = Pose((0, 0, 0), roll=30).axes()
    np.testing.assert_allclose(right, (0.75**0.5, 0, -0.5), atol=1e-12)
    np.testing.assert_allclose(up, (0.5, 0, 0.75**0.5), atol=1e-12)
    np.testing.assert_allclose(forward, (0, 1, 0), atol=1e-12)


@pytest.mark.parametrize("pitch", [-90, -89.9, -20, 0, 65, 90])
def test_axes_give_their_pose_back(pitch):
    axes = Pose((1, 2, 3), 130, pitch, roll=-70).axes()
    np.testing.assert_allclose(Pose.from_axes((1, 2, 3), *axes[1:]).axes(), axes, atol=1e-9)


def test_a_target_stays_in_the_middle_and_in_focus_on_the_way_round_it():
    places = [(30 * np.sin(a), 30 * np.cos(a), 9 + a) for a in np.arange(5) * 1.7]
    path = CameraPath(range(5), [Pose(place, target=(1, 2, 3)) for place in places])
    poses = path.spread(200)
    for pose in poses:
        np.testing.assert_allclose(
            pose.position + pose.focus * pose.axes()[2], (1, 2, 3), atol=1e-9
        )
    assert np.abs(np.diff([pose.yaw for pose in poses])).max() < 5


def test_the_camera_eases_off_a_target_and_the_aperture_closes_without_a_jump():
    keys = Pose((0, -20, 2), f_stop=2, target=(9, 0, 0)), Pose((40, -20, 2), 60, 10)
    poses = CameraPath([0, 1], keys).spread(400)
    channels = [(p.yaw, p.pitch, p.focus, 50 / (p.f_stop or np.inf)) for p in poses]
    assert np.abs(np.diff(channels, axis=0)).max() < 0.6


def test_frames_are_whole_periods_of_a_broadcast_rate():
    assert exact_frame_rate(29.97) == pytest.approx(30000 / 1001, abs=1e-12)
    assert [exact_frame_rate(rate) for rate in (24, 25, 30, 12.5)] == [24, 25, 30, 12.5]
    path = CameraPath([2, 12], [Pose((0, 0, 0))] * 2, frame_rate=exact_frame_rate(23.976))
    np.testing.assert_allclose([m.time for m in path.film()], 2 + np.arange(241) * 1001 / 24000)


class _Wall(PlainScene):
    """A black half-plane 10 m north, whose edge is straight ahead, under a plain sky."""

    samples = 0

    def __init__(self, gpu, quality):
        half = at(box((20, 0.01, 40), colour=(0, 0, 0, 1)), (10, 10, 0))
        super().__init__(gpu, [half], even_sky(0.5), quality, SIZE)
        self._gpu = gpu

    def draw(self, target, pose):
        self._renderer.render(self._world(pose), target)

    def edge(self, moment):
        """The middle and the standard deviation, in pixels, of what blurs the edge."""
        frames = render_frames(self._gpu, self, [moment], SIZE, linear=True)
        [light] = [target.radiance[60:100, :, 1].mean(axis=0) for target in frames]
        assert light[0] == pytest.approx(0.5, abs=0.01)
        steps, x = -np.diff(light), np.arange(1, SIZE[0])
        middle = np.average(x, weights=steps)
        return middle, np.sqrt(max(np.average((x - middle) ** 2, weights=steps), 0))


@pytest.mark.parametrize("quality", ["low", "high"])
@pytest.mark.parametrize("focus", [2.0, 10.0, 1000.0])
def test_the_circle_of_confusion_is_that_of_a_thin_lens(gpu, quality, focus):
    pose = Pose((0, 0, 0), focus_distance=focus, f_stop=0.7 if focus < 5 else 0.15)
    pose = pose.with_focal_length(100)
    radius = 0.05 / pose.f_stop * abs(1 / focus - 1 / 10) * SIZE[1] * 100 / 24
    middle, spread = _Wall(gpu, quality).edge(pose)
    assert middle == pytest.approx(120, abs=0.1 * radius + 0.3)
    assert spread == pytest.approx(radius / 2, abs=0.1 * radius + 0.6)


@pytest.mark.parametrize("quality", ["low", "high"])
def test_motion_blur_is_the_travel_while_the_shutter_is_open(gpu, quality):
    start = Pose((-48, 0, 0), shutter=180)
    [moment] = CameraPath([0, 1], [start, replace(start, position=(48, 0, 0))]).moments([0.5])
    pixels = 96 / 48 / 10 * SIZE[1] / 2 / np.tan(np.radians(25))
    middle, spread = _Wall(gpu, quality).edge(moment)
    assert middle == pytest.approx(120, abs=2.2)
    assert spread == pytest.approx(pixels / 12**0.5, rel=0.08)
