"""Each limit of `docs/reference/formats.md` refuses before it allocates: under a cap on memory."""

import base64
import io
import json
import re
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest

CAPPED = """
import json, resource, sys
import scenes.city, scenes.landscape, trimesh, cutscape.jobs.city, cutscape.jobs.landscape
from cutscape._main import run
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 250_000_000,) * 2)
print(json.dumps([run(command.split()) for command in sys.argv[1:]]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_limits_under_a_memory_cap(v1):
    def write(name, text):
        (v1 / name).write_text(text)
        return name

    def hollow(name, size):
        with (v1 / name).open("wb") as file:
            file.truncate(size)
        return name

    def baked(name, shape, unpacked=None):
        header = {"descr": "|u1", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(data := io.BytesIO(), header)
        with zipfile.ZipFile(v1 / "town.city") as old, zipfile.ZipFile(v1 / name, "w") as new:
            new.writestr("city.json", old.read("city.json"))
            new.writestr("sources/0.npy", data.getvalue())
            new.filelist[-1].file_size = unpacked or data.tell()
        return name

    def gltf(name, count, nodes=1):
        tree = {
            "buffers": [{"uri": "data:;base64," + "AAAA" * 4 * min(count, 3000)}],
            "bufferViews": [{"buffer": 0, "byteLength": 12 * count}],
            "accessors": [{"bufferView": 0, "count": count, "type": "VEC3", "componentType": 5126}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "nodes": [{"mesh": 0}] * nodes,
        }
        return write(name, json.dumps(tree))

    zeros = base64.b64encode(zlib.compress(bytes(50_000_000), 1)).decode()
    land = re.sub('axis = ".*"', f'axis = "{zeros}"', (v1 / "landscape.toml").read_text())
    polygon = '{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]]]},'
    props = "version = 1\n" + '[[props]]\nmodel = "box.glb"\n' * 10_001
    cases = {
        "city --buildings 999999999999": "outside 1 to 30000",
        "city --frames 999999999999": "outside 1 to 100000",
        f"city {hollow('a.toml', 10**9)}": "limit of 32 MB",
        f"city {write('b.toml', 'a = ' + '[' * 10**6)}": "limit of 64 levels",
        f"city {write('c.toml', 'a.' * 10**6 + 'a = 1')}": "limit of 64 levels",
        f"city {write('d.toml', props)}": "the limit is 10,000",
        "city --path " + write("e.toml", "[[keys]]\n" * 100_001): "the limit is 100,000",
        "city -o f/ --path "
        + write("f.toml", (v1 / "path.toml").read_text().replace("2.5", "9000")): "100,000 frames",
        f"landscape {write('g.toml', land)}": "over 40,000,000 bytes",
        f"city --footprints {hollow('a.geojson', 10**9)}": "limit of 200 MB",
        f"city --footprints {write('b.geojson', f'[{polygon * 200_000}0]')}": "30,000 buildings",
        f"city --footprints {write('c.geojson', '[],' * 10_000_001)}": "10,000,000 lists",
        f"city --mesh {hollow('a.obj', 10**9)}": "limit of 500 MB",
        f"city --mesh {gltf('a.gltf', 3 * 10**9)}": "5,000,000 triangles",
        f"landscape --mesh {gltf('b.gltf', 3000, 5001)}": "5,000,000 triangles",
        f"landscape --mesh {gltf('c.gltf', 3, 100_001)}": "100,000 nodes",
        "city --mesh " + write("a.off", "OFF\n99999999999 1 0\n"): "15,000,000 vertices",
        f"city --load {baked('a.city', (9, 9, 4), 9 * 10**9)}": "limit of 8 GB",
        f"city --load {baked('b.city', (16_000, 16_000, 4))}": "not as long as it says",
        f"city --load {baked('c.city', (10**6, 10**6, 4))}": "wrong type or size",
    }
    commands = [case + (" --save s" if case.startswith("city") else " -o o.png") for case in cases]
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *commands],
        cwd=v1,
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(done.stdout) == [2] * len(cases), done.stderr
    for line, cause in zip(done.stderr.splitlines(), cases.values(), strict=True):
        assert cause in line
