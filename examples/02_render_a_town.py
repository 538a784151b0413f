"""A small town at dusk, rendered offscreen.

python examples/02_render_a_town.py
"""

from engine import Gpu, Pose, render_frames
from scenes.city import City, CityScene, CitySettings, CityView
from synthesis import write_image

city = City(CitySettings(buildings=200, seed=2))
city.synthesize()
with Gpu() as gpu:
    scene = CityScene(gpu, city, "medium", CityView(hour=18.7))
    pose = Pose.looking_at((-170, -190, 70), (0, 0, 20))
    for target in render_frames(gpu, scene, [pose], (960, 540)):
        write_image("out/town.png", target.read())
    scene.release()
