"""A script that times Panda3D on an exported city: `panda_peer.py FOLDER MODE`.

The folder has `city.glb` and `views.json`, and gets `panda.json` and `panda.png`. There is no
anti-aliasing, and the mode `plain` is textures without light.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

_SETTINGS = """
window-type offscreen
win-size 1280 720
sync-video false
audio-library-name null
model-cache-dir
textures-power-2 none
"""
_SHADOW_TEXELS, _SHADOW_METRES = 2048, 600


def main(folder: Path, mode: str) -> None:
    from direct.showbase.ShowBase import ShowBase
    from panda3d import core

    core.load_prc_file_data("", _SETTINGS + "gl-version 3 3" * (mode != "plain"))
    base: Any = ShowBase()
    base.disable_mouse()
    town = base.loader.load_model(core.Filename.from_os_specific(str(folder / "city.glb")))
    town.reparent_to(base.render)
    for light in town.find_all_matches("**/+LightLensNode"):
        town.clear_light(light)
    sun = base.render.attach_new_node(core.DirectionalLight("sun"))
    sun.set_hpr(-60, -40, 0)
    if mode == "plain":
        town.set_light_off(1)
        for stage in town.find_all_texture_stages():
            if stage.name != "Base Color":
                town.set_texture_off(stage, 1)
    else:
        import simplepbr

        # With room for more lights, its shader indexes samplers in a way that llvmpipe crashes on.
        simplepbr.init(msaa_samples=0, max_lights=1, enable_shadows=True)
        sun.node().set_shadow_caster(True, _SHADOW_TEXELS, _SHADOW_TEXELS)
        sun.node().get_lens().set_film_size(_SHADOW_METRES)
        sun.node().get_lens().set_near_far(-_SHADOW_METRES, _SHADOW_METRES)
        base.render.set_light(sun)
    times = []
    views = json.loads((folder / "views.json").read_text("utf-8"))
    for number, (x, y, z, yaw, pitch, field_of_view) in enumerate(views[::6] + views):
        base.camera.set_pos_hpr(x, y, z, -yaw, pitch, 0)
        base.camLens.set_min_fov(field_of_view)
        base.camLens.set_near_far(1, 10_000)
        sun.set_pos(x, y, 0)
        start = time.perf_counter()
        base.task_mgr.step()
        frame = base.win.get_screenshot()  # which waits for the frame
        times.append(1000 * (time.perf_counter() - start))
        if number == len(views) // 2:
            frame.write(core.Filename.from_os_specific(str(folder / "panda.png")))
    (folder / "panda.json").write_text(json.dumps(times[-len(views) :]), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
