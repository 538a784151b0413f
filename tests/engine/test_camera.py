import numpy as np
import pytest

from engine import Camera, CameraPath, Horizon, Pose
from engine.window.controls import Pilot


def project(camera, point):
    clip = np.append(point, 1) @ camera.view_projection
    return clip[:2] / clip[3]


def test_projection_of_known_points():
    camera = Camera.perspective(Pose((1, 2, 3), yaw=90, field_of_view=90), (200, 100), 1, 100)
    assert project(camera, (11, 2, 3)) == pytest.approx((0, 0), abs=1e-6)
    assert project(camera, (11, -18, 13)) == pytest.approx((1, 1), abs=1e-6)
    spheres = np.array([(11, 2, 3, 1), (-9, 2, 3, 1), (11, 2, 15, 1), (11, 2, 15, 2)])
    assert camera.sees(spheres).tolist() == [True, False, False, True]


def test_paths_hit_their_keys_without_overshoot():
    poses = [Pose((0, 0, 50)), Pose((10, 0, 2)), Pose((20, 0, 2), yaw=360)]
    path = CameraPath([0, 1, 4], poses)
    spread = path.spread(101)
    assert (spread[0], spread[-1]) == (poses[0], poses[-1])
    assert spread[25].position == pytest.approx((10, 0, 2))
    assert min(pose.position[2] for pose in spread) >= 2 - 1e-9


def test_the_time_runs_on_in_free_flight_and_stands_while_the_tour_is_paused():
    pilot = Pilot(CameraPath([5, 15], [Pose((0, 0, 5)), Pose((0, 100, 5))]), speed=10)
    pilot.advance(2, set())
    pilot.toggle_tour()
    pilot.advance(1, set())
    assert pilot.time == 7
    pilot.look(1, 0)
    pilot.advance(20, set())
    assert pilot.time == 27


def test_pilot_leaves_the_tour_and_moves_at_its_speed():
    pilot = Pilot(CameraPath([0, 10], [Pose((0, 0, 5), 90), Pose((0, 100, 5), 90)]), speed=10)
    pilot.advance(1, set())
    assert pilot.pose.position == pytest.approx((0, 10, 5))
    pilot.advance(2, {"W"})
    pilot.advance(1, set())
    assert pilot.pose.position == pytest.approx((20, 10, 5))
    pilot.look(0, 10_000)
    assert pilot.pose.pitch == 89


def test_horizon_hides_only_what_a_wall_covers():
    horizon = Horizon(np.array([0, 0, 2.0]), np.array([(-10, 20, 10, 20, 12)], np.float32))
    # The wall's top is seen at a slope of a half: 52 m up at 100 m.
    spheres = np.array([(0, 100, 45, 2), (0, 100, 53, 2), (52, 100, 5, 3), (0, 10, 1, 1)], "f4")
    assert horizon.shows(spheres, spheres[:, 2] + spheres[:, 3]).tolist() == [
        False,
        True,
        True,
        True,
    ]
