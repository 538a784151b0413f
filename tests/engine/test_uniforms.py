from dataclasses import dataclass, fields

import numpy as np
import pytest

from engine import Camera, Gpu, GraphicsError, Pose, Resources, RollingShadowMap, ShadowMap
from engine.gl.glsl import load_source
from engine.gl.uniforms import Uniforms, std140_layout
from engine.render.frame_blocks import CameraBlock, ShadowBlock, SkyBlock

DEFINES = {"CASCADES": 1, "SHADOW_TAPS": 1, "ROLLING_SHADOWS": 0}


@pytest.mark.parametrize(
    ("block", "file"), [(CameraBlock, "camera"), (SkyBlock, "sky"), (ShadowBlock, "shadow")]
)
def test_the_driver_finds_each_field_where_it_was_packed(gpu, block, file):
    places, _ = std140_layout(block)
    sizes = {name: place.stop - place.start for name, place in places.items()}
    values = {name: 100.0 * n + np.arange(size) for n, (name, size) in enumerate(sizes.items())}
    last = {1: "", 2: ".y", 3: ".z", 4: ".w", 16: "[3].w"}
    reads = ", ".join(f"u_{name}{last[size]}" for name, size in sizes.items())
    main = f"out float o; void main() {{ o = float[]({reads})[gl_VertexID]; }}"
    source = load_source(f"lib/{file}.glsl", DEFINES) + main
    program = gpu.context.program(vertex_shader=source, varyings=["o"])
    gpu.context.buffer(block(**values).packed()).bind_to_uniform_block(0)
    out = gpu.context.buffer(reserve=4 * len(sizes))
    gpu.context.vertex_array(program, []).transform(out, vertices=len(sizes))
    assert np.frombuffer(out.read(), "f4").tolist() == [values[f.name][-1] for f in fields(block)]


def test_a_uniform_that_nothing_feeds_is_an_error(gpu):
    @dataclass(frozen=True)
    class Other(Uniforms):
        other: float

    with pytest.raises(KeyError, match="u_view_projection"):
        Resources(gpu).shader("lib/depth.vert", "lib/depth.frag").bind([Other(1.0)])


def test_the_kind_of_gpu_can_be_forced(monkeypatch):
    for kind in ("software", "hardware"):
        monkeypatch.setenv("CUTSCAPE_GPU", kind)
        with Gpu() as gpu:
            assert gpu.is_software == (kind == "software")
    monkeypatch.setenv("CUTSCAPE_GPU", "fast")
    with pytest.raises(GraphicsError, match="CUTSCAPE_GPU: 'fast'"):
        Gpu()


@pytest.mark.parametrize("rolling", [False, True])
def test_the_public_shadow_maps_hold_a_callers_casters(gpu, rolling):
    resources = Resources(gpu)
    program = resources.program("lib/depth.vert", "lib/depth.frag")
    roof = np.array([(-9, -9, 5), (9, -9, 5), (0, 9, 5)], "f4")
    array = gpu.context.vertex_array(program, resources.buffer("roof", roof), "in_position")

    def draw(sun, _):
        resources.bind(program, sun.uniforms())
        array.render()

    view = np.array([0, -0.6, 0.8]), Camera.perspective(Pose((0, 0, 2)), (4, 3), 1, 99)
    if rolling:
        found = RollingShadowMap(resources, 20, 256, 64, 30).update(*view, 80, lambda *_: 0, draw)
    else:
        bounds = np.array([(-40, -40, 0), (40, 40, 20)], float)
        found = ShadowMap(resources, bounds, 256, 64, 30).update(*view, draw)
    x, y, z, _ = np.array([0, 0, 5, 1]) @ found["u_shadow_matrix"]
    u, v = (np.array([x, y]) / 2 + (found["u_shadow_roll"][:2] if rolling else 0.5)) % 1
    depths = np.frombuffer(found["u_shadow_map"].read(), "f4").reshape(256, -1)
    assert depths[int(256 * v), int(256 * u)] == pytest.approx(z / 2 + 0.5, abs=0.01)
    assert (depths == 1).mean() > 0.5
