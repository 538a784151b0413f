"""A courtyard block, a round tower and a curved terrace from GeoJSON, rendered and exported.

python examples/04_your_own_footprints.py
"""

import json
from pathlib import Path

import shapely

from engine import Gpu, Pose, render_frames
from scenes.city import City, CityScene, CitySettings, export_glb
from synthesis import write_image

centre = shapely.Point(0, 0)
buildings = [
    (shapely.box(-75, -10, -25, 35) - shapely.box(-64, 1, -36, 24), {"building:levels": "5"}),
    (shapely.Point(5, 20).buffer(13), {"height": "150'"}),
    ((centre.buffer(62) - centre.buffer(50)) & shapely.box(5, -5, 70, 70), {"height": "17,5 m"}),
]
features = [
    {"type": "Feature", "properties": tags, "geometry": shape.__geo_interface__}
    for shape, tags in buildings
]
path = Path("out/footprints.geojson")
path.parent.mkdir(exist_ok=True)
path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))

city = City(CitySettings(footprints=path))
city.synthesize()
with Gpu() as gpu:
    scene = CityScene(gpu, city, "high")
    pose = Pose.looking_at((-38, -92, 42), (-22, 0, 12))
    for target in render_frames(gpu, scene, [pose], (1280, 640)):
        write_image("out/places.jpg", target.read())
    scene.release()
    export_glb(gpu, city, "out/places.glb", budget=16)
