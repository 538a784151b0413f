"""Remakes the manual's pictures of windows, by driving the real ones with xdotool.

xvfb-run -s "-screen 0 1280x800x24" python docs/pictures/windows.py [NAME]...
"""

import contextlib
import json
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import ImageGrab

from assets.facades import paint_exemplar
from assets.materials import paint_material
from assets.styles import paint_style
from synthesis import read_image, write_image

HERE = Path(__file__).resolve().parent
SETTLING_SECONDS = 8
MIDDLE = 300, 100, 600, 400
STROKES = {  # by the label's key: from x, y to x, y in the window
    1: [(932, 38, 1131, 262), (297, 82, 500, 45)],
    2: [(700, 68, 690, 190), (529, 204, 945, 278)],
    3: [(264, 212, 618, 316), (250, 320, 420, 330)],
    4: [(283, 425, 798, 561), (700, 310, 740, 305)],
    5: [(714, 370, 1142, 450)],
    6: [(466, 414, 801, 471)],
}


def send(words: str) -> str:
    return subprocess.check_output(["xdotool", *words.split()], text=True)


@contextlib.contextmanager
def window(name: str, line: str, size: tuple[int, int], dark: bool = False) -> Iterator[None]:
    """Run `cutscape line`, and after the block keep `size` of its window as the picture `name`."""
    with subprocess.Popen([sys.executable, "-m", "cutscape", *line.split()]) as process:
        try:
            number = send("search --sync --onlyvisible --name Cutscape").split()[0]
            send(f"windowmove {number} 0 0 windowfocus {number}")
            while not (dark or process.poll()) and np.mean(ImageGrab.grab(MIDDLE)) < 60:
                time.sleep(0.5)  # the start screen is dark
            time.sleep(SETTLING_SECONDS)
            yield
            time.sleep(SETTLING_SECONDS)
            ImageGrab.grab((0, 0, *size)).save(HERE / f"{name}.jpg", quality=88)
        finally:
            process.terminate()


def editor() -> None:
    write_image("wall.png", paint_exemplar("stucco_ochre").pixels[..., :3])
    line = "facade wall.png --edit --size 1250x1006 --pin 470,545,160,157:156,849"
    with window("editor", line, (1280, 760)):
        send("key c")


def texture() -> None:
    write_image("cobbles.png", paint_material("cobbles"))
    with window("infinite", "texture cobbles.png --method parallel --edit", (1280, 760)):
        send("mousemove 700 400 sleep 1 click --repeat 2 --delay 200 5")


def wall() -> None:
    ring = [[-30, 0], [30, 0], [30, 20], [-30, 20], [-30, 0]]
    Path("block.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    Path("pose.toml").write_text("version = 1\nkeys = [{position = [40, -34, 8]}]")
    with window("wall", "city --footprints block.geojson --path pose.toml", (1280, 720)):
        send("mousemove 500 360 sleep 2 click 1")


def label() -> None:
    write_image("valley.png", paint_style("alpine")[0])
    with window("previs-label", "label valley.png", (1180, 594)):
        for key, strokes in STROKES.items():
            for x, y, to_x, to_y in strokes:
                send(f"key {key} mousemove {x} {y} sleep 0.6 mousedown 1 sleep 0.6")
                send(f"mousemove {to_x} {to_y} sleep 0.6 mouseup 1 sleep 0.6")


def start() -> None:
    with window("start", "studio", (1280, 485), dark=True):
        pass


def shot() -> None:
    aim = "target = [20, -120, 22], focal_length = 32"
    places = ((0, [-4, -300, 3]), (3, [-4, -262, 14]), (7, [-2, -225, 40]))
    keys = ", ".join(f"{{time = {time}, position = {place}, {aim}}}" for time, place in places)
    Path("shot.toml").write_text(f"version = 2\nkeys = [{keys}]")
    with window("studio", "city --path shot.toml --quality high", (1280, 720)):
        send("sleep 20 key g sleep 4 mousemove 1115 52 sleep 3 click 1 sleep 3")
        send("mousemove 263 673 sleep 3 click 1 sleep 15 mousemove 1100 620")


def sculpt() -> None:
    runpy.run_path(str(HERE.parents[1] / "examples" / "07_shape_a_place.py"))
    line = "landscape out/valley.toml --compare desert --size 1600x900 -o compare.png"
    subprocess.run([sys.executable, "-m", "cutscape", *line.split()], check=True)
    write_image(HERE / "previs-compare.jpg", read_image("compare.png")[225:675])
    with window("previs-studio", "landscape out/valley.toml --edit", (1280, 720)):
        send("mousemove 1124 85 sleep 2 click 1 sleep 2 mousemove 560 470")


if __name__ == "__main__":
    makers = {
        maker.__name__: maker for maker in (editor, texture, wall, label, start, shot, sculpt)
    }
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for wanted in sys.argv[1:] or makers:
            makers[wanted]()
