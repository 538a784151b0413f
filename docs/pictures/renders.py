"""Remakes the manual's rendered pictures, and its animation.

PYTHONPATH=tests/support python docs/pictures/renders.py [NAME]...
"""

import contextlib
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import guide_inputs
import numpy as np
from PIL import Image

from assets.facades import paint_exemplar
from assets.materials import paint_material
from engine import Gpu, render_frames
from scenes.city import City, CityScene, CitySettings
from scenes.landscape import LandscapeScene, load_style, make_place
from synthesis import graphcut, read_image, write_image
from synthesis.textons import ARRANGEMENTS, TextonSettings, analyse, arrange, rasterize

HERE = Path(__file__).resolve().parent
FRAME_RATE, FILM_SIZE = 16, (768, 324)


def cutscape(line: str) -> None:
    subprocess.run([sys.executable, "-m", "cutscape", *line.split()], check=True)


def keep(name: str, pixels: np.ndarray) -> None:
    Image.fromarray(pixels[..., :3]).save(HERE / f"{name}.jpg", quality=88)


def rendered(line: str) -> np.ndarray:
    cutscape(f"{line} -o frame.png")
    return read_image("frame.png")


def overviews() -> None:
    keep("city", rendered("city --path still --size 1600x900 --hour 16"))
    keep("landscape", rendered("landscape --style alpine"))
    keep("endless", rendered("city --endless --path still --size 880x496"))


def from_the_tour(seconds: list[float], size: tuple[int, int]) -> list[np.ndarray]:
    city = City(CitySettings(river=True))
    city.synthesize()
    with Gpu() as gpu:
        moments = city.paths["tour"].moments(seconds)
        scene = CityScene(gpu, city, "high")
        return [target.read() for target in render_frames(gpu, scene, moments, size)]


def tour() -> None:
    for name, frame in zip(("river", "street"), from_the_tour([8, 33], (1600, 900)), strict=True):
        keep(name, frame)


def animation() -> None:
    times = np.arange(2 * FRAME_RATE) / FRAME_RATE
    frames = from_the_tour([*(8 + times), *(32 + times)], FILM_SIZE)
    with Gpu() as gpu:
        scene = LandscapeScene(gpu, make_place("lake"), load_style("alpine"), quality="medium")
        moments = scene.paths["crane"].moments(2 + times)
        frames += [target.read() for target in render_frames(gpu, scene, moments, FILM_SIZE)]
    first, *rest = (Image.fromarray(frame[..., :3]) for frame in frames)
    film = {"append_images": rest, "duration": 1000 // FRAME_RATE, "quality": 62, "method": 6}
    first.save(HERE / "flight.webp", save_all=True, **film)


def town() -> None:
    guide_inputs.write_town(Path(), blocks=9)
    key = "position = [-190, -190, 85], target = [30, 30, 10]"
    Path("air.toml").write_text(f"version = 2\nkeys = [{{{key}}}]")
    keep("guide-town", rendered("city --osm town.osm.pbf --path air.toml"))
    keep("guide-street", rendered("city --osm town.osm.pbf --path street --hour 10"))


def valley() -> None:
    guide_inputs.write_valley(Path())
    guide = (HERE.parent / "guides" / "shot.md").read_text("utf-8")
    Path("shot.toml").write_text(re.findall(r"```toml\n(.*?)```", guide, re.DOTALL)[0])
    cutscape("label valley.jpg --auto")
    cutscape("landscape shot.toml --frames 2 --quality high --size 800x450 -o frames/")
    keep("guide-valley", np.hstack([read_image(f"frames/0000{n}.png") for n in (0, 1)]))


def bench() -> None:
    cutscape("bench city --quick -o results/")
    browser = "chromium --headless --no-sandbox --hide-scrollbars --window-size=1100,900"
    subprocess.run([*browser.split(), "--screenshot=page.png", "results/bench.html"], check=True)
    keep("guide-bench", read_image("page.png"))


def facade() -> None:
    write_image("wall.png", wall := paint_exemplar("stucco_ochre").pixels[..., :3])
    width, height = round(2.4 * wall.shape[1]), round(1.3 * len(wall))
    wider = rendered(f"facade wall.png --size {width}x{height}")
    beside = np.pad(wall, ((height - len(wall), 0), (0, 60), (0, 0)), constant_values=255)
    keep("facade", np.asarray(Image.fromarray(np.hstack([beside, wider])).reduce(2)))


def textons() -> None:
    found = analyse(photo := paint_material("cobbles"))
    y, x = np.indices((640, 640)) - 319.5
    ring = np.hypot(x, y) // 40
    stone = (np.arctan2(y, x) / (2 * np.pi) * (5 * ring + 1) + 0.37 * ring) % (5 * ring + 1) // 1
    drawing = ((ring % 2 * 3 + stone % 2 + (stone == 0) * 2) * 50).astype(np.uint8)
    layouts = [arrange(found, (320, 320), TextonSettings(one)) for one in (*ARRANGEMENTS, drawing)]
    tiles = np.stack([photo[:320, :320], *(rasterize(layout).image for layout in layouts)])
    tiles = np.pad(tiles, ((0, 0), (2, 2), (2, 2), (0, 0)), constant_values=255)
    keep("textons", np.vstack([np.hstack(tiles[:4]), np.hstack(tiles[4:])]))


def fill() -> None:
    setts = paint_material("cobbles")[:280, :280]
    hole = np.hypot(*(np.indices((280, 280)) - 140)) < 70
    filled = graphcut.fill(setts, hole).image
    wider = graphcut.fill(filled, size=(480, 280), at=(0, 0)).image
    gap = np.full((280, 8, 3), 255, np.uint8)
    keep("fill", np.hstack([setts * ~hole[..., None], gap, filled, gap, wider]))


def examples() -> None:
    sys.argv[1:] = ["--all"]
    for number, name in (("04", "places"), ("05", "materials"), ("06", "detail")):
        (script,) = (HERE.parents[1] / "examples").glob(f"{number}_*.py")
        runpy.run_path(str(script), run_name="__main__")
        shutil.copy(f"out/{name}.jpg", HERE)


if __name__ == "__main__":
    everything = (overviews, tour, animation, town, valley, bench, facade, textons, fill, examples)
    makers = {maker.__name__: maker for maker in everything}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for wanted in sys.argv[1:] or makers:
            makers[wanted]()
