"""glTF that is compressed, sparse or instanced, against its makers' own encoders."""

import base64
import json
import os
import shutil
import subprocess
from pathlib import Path

import DracoPy
import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from scenes.city.geometry.massing import read_massing
from scenes.io.models import read_model
from scenes.io.models.gltf_accessors import plain_accessor
from scenes.io.models.meshopt import decode_meshopt
from scenes.landscape import import_mesh
from synthesis import InputError
from synthesis.guided import STANDARD_LABELS

SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], "f4")


def write(path, arrays, primitive, accessors=None, node=None):
    """Each array is a buffer, a view and, unless `accessors` says otherwise, an accessor."""
    uris = ["data:;base64," + base64.b64encode(values.tobytes()).decode() for values in arrays]
    tree = {
        "asset": {"version": "2.0"},
        "buffers": [{"uri": uri} for uri in uris],
        "bufferViews": [{"buffer": n, "byteLength": a.nbytes} for n, a in enumerate(arrays)],
        "accessors": accessors or [plain_accessor(values, n) for n, values in enumerate(arrays)],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}} | primitive]}],
        "nodes": [{"mesh": 0} | (node or {})],
    }
    path.write_text(json.dumps(tree))
    return path


def triangles_of(path):
    return np.concatenate([part.triangles for part in read_model(path, "z")])


def ball():
    mesh = trimesh.creation.icosphere(4)
    mesh.visual.vertex_colors = np.rint(127.5 + 127 * mesh.vertices).astype(np.uint8)
    return mesh


def assert_same_faces(found, truth, metres):
    """In any order and from any corner, but facing the same way."""
    turns = np.vstack([np.roll(truth, n, axis=1).reshape(-1, 9) for n in range(3)])
    apart, nearest = KDTree(turns).query(found.reshape(-1, 9))
    assert apart.max() < metres
    assert len(found) == len(set(nearest % len(truth))) == len(truth)


def gltfpack(source, *options):
    script = Path(os.environ.get("NODE_PATH", ""), "gltfpack", "cli.js")
    if not (shutil.which("node") and script.exists()):
        pytest.skip("needs node and the npm package gltfpack on NODE_PATH")
    packed = source.with_name("packed.glb")
    subprocess.run(["node", script, "-i", source, "-o", packed, *options], check=True)
    return packed


@pytest.mark.parametrize("options", ["-c", "-cc -vpf", "-cz", "-cz -noq", "-cz -vc 12 -vn 12"])
def test_meshopt_gives_the_faces_normals_and_colours_that_were_packed(tmp_path, options):
    ball().export(tmp_path / "ball.glb", include_normals=True)
    packed = gltfpack(tmp_path / "ball.glb", *options.split())
    assert b"_meshopt_compression" in packed.read_bytes()
    assert_same_faces(triangles_of(packed), ball().triangles, 2e-3)
    [part] = read_model(packed, "z")
    surface = part.surface()
    assert np.abs(surface.normals - part.triangles).max() < 0.03
    linear = np.where(
        surface.colours < 0.04045,
        surface.colours / 12.92,
        ((surface.colours + 0.055) / 1.055) ** 2.4,
    )
    assert np.abs(linear[..., :3] - (0.5 + part.triangles / 2)).max() < 0.02


def test_instances_that_gltfpack_gathers_stand_where_their_nodes_did(tmp_path):
    scene, box = trimesh.Scene(), trimesh.creation.box((1, 2, 3))
    scene.geometry["box"] = box
    for number, turn in enumerate(Rotation.random(40, random_state=1).as_matrix()):
        matrix = np.block([[turn * (1 + number / 40), np.full((3, 1), 5.0 * number)], [0, 0, 0, 1]])
        scene.graph.update(f"box {number}", matrix=matrix, geometry="box")
    scene.export(tmp_path / "boxes.glb")
    packed = gltfpack(tmp_path / "boxes.glb", "-cc", "-mi")
    assert b"EXT_mesh_gpu_instancing" in packed.read_bytes()
    assert_same_faces(triangles_of(packed), triangles_of(tmp_path / "boxes.glb"), 0.05)


def test_damaged_meshopt_data_is_refused_or_read_and_never_crashes(tmp_path):
    ball().export(tmp_path / "ball.glb")
    whole, rng = gltfpack(tmp_path / "ball.glb", "-cz").read_bytes(), np.random.default_rng(0)
    refused, first = 0, 28 + int.from_bytes(whole[12:16], "little")
    for _ in range(40):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(first, len(data), 30)] = rng.integers(256, size=30)
        (tmp_path / "bad.glb").write_bytes(data)
        try:
            read_model(tmp_path / "bad.glb")
        except InputError as error:
            refused += "bad.glb: " in str(error)
    assert refused > 30


def test_meshopt_reads_the_examples_of_its_specification():
    group = bytes.fromhex("175ff0bc77a9210034b5")
    data = b"\xa0\x02" + group + bytes(3) + bytes(32)
    steps = -1, -4, -3, 26, -91, 0, -6, 6, -4, -4, 5, -5, 1, -1, 0, 0
    found = np.frombuffer(decode_meshopt(data, 16, 4, "ATTRIBUTES", "NONE"), np.uint8)
    assert found[::4].tolist() == (np.cumsum(steps) % 256).tolist()
    # +5 and +128 on the two baselines, then -2 on the first.
    sequence = decode_meshopt(bytes.fromhex("d1148104 06 00000000"), 3, 2, "INDICES", "NONE")
    assert np.frombuffer(sequence, "<u2").tolist() == [5, 128, 3]
    for length in range(len(data)):
        with pytest.raises(ValueError, match="meshopt"):
            decode_meshopt(data[:length], 16, 4, "ATTRIBUTES", "NONE")


def test_draco_gives_its_faces_and_attributes_by_their_own_numbers(tmp_path):
    mesh = ball()
    colours = np.asarray(mesh.visual.vertex_colors)
    data = DracoPy.encode(mesh.vertices, mesh.faces, colors=colours)
    ids = {own["num_components"]: own["unique_id"] for own in DracoPy.decode(data).attributes}
    draco = {"bufferView": 0, "attributes": {"POSITION": ids[3], "COLOR_0": ids[4]}}
    primitive = {
        "attributes": {"POSITION": 0, "COLOR_0": 1},
        "extensions": {"KHR_draco_mesh_compression": draco},
    }
    accessors = [plain_accessor(values, 0) for values in (mesh.vertices.astype("f4"), colours)]
    for accessor in accessors:
        del accessor["bufferView"]
    path = write(tmp_path / "m.gltf", [np.frombuffer(data, "u1")], primitive, accessors)
    assert_same_faces(triangles_of(path), mesh.triangles, 2e-3)
    [part] = read_model(path, "z")
    reds = part.surface().colours[..., 0]
    assert reds[part.triangles[..., 0] < -0.99].max() < 0.1 < 0.99 < reds.max()
    write(path, [np.frombuffer(data[:200], "u1")], primitive, accessors)
    with pytest.raises(InputError, match=r"m\.gltf: not a readable model"):
        read_model(path)


@pytest.mark.parametrize("based", [True, False])
def test_a_sparse_accessor_replaces_some_elements_of_a_fan(tmp_path, based):
    accessor = plain_accessor(SQUARE, 0) | {
        "sparse": {
            "count": 2,
            "indices": {"bufferView": 1, "componentType": 5121},
            "values": {"bufferView": 2},
        }
    }
    if not based:
        del accessor["bufferView"]
    arrays = [SQUARE, np.array([1, 2], "u1"), 3 * SQUARE[1:3]]
    found = triangles_of(write(tmp_path / "m.gltf", arrays, {"mode": 6}, [accessor]))
    last = [0, int(based), 0]
    assert found.tolist() == [[[3, 0, 0], [3, 3, 0], [0, 0, 0]], [[3, 3, 0], last, [0, 0, 0]]]


def test_instances_move_within_their_node_and_are_limited(tmp_path):
    quarter = np.array([(0, 0, 0, 32767), (0, 0, 23170, 23170)], "i2")
    arrays = [SQUARE[:3], np.array([(0, 0, 0), (10, 0, 0)], "f4"), quarter]
    instancing = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 1, "ROTATION": 2}}}
    node = {"scale": [2, 2, 2], "extensions": instancing}
    truth = np.array([2 * SQUARE[:3], [(20, 0, 0), (20, 2, 0), (18, 2, 0)]])
    assert_same_faces(triangles_of(write(tmp_path / "m.gltf", arrays, {}, node=node)), truth, 1e-3)
    accessors = [plain_accessor(values, n) for n, values in enumerate(arrays)]
    accessors[1]["count"] = 10**9
    with pytest.raises(InputError, match="over the limit of 100,000 nodes and instances"):
        read_model(write(tmp_path / "m.gltf", arrays, {}, accessors, node))


@pytest.mark.parametrize("seed", range(4))
def test_a_massing_model_has_all_its_walls_whichever_faces_are_reversed(tmp_path, seed):
    box = trimesh.creation.box((20, 16, 24))
    reverse = np.random.default_rng(seed).random(12) < seed / 3 + 0.1
    faces = np.where(reverse[:, None], box.faces[:, ::-1], box.faces)
    trimesh.Trimesh(box.vertices, faces, process=False).export(tmp_path / "m.stl")
    massing = read_massing(tmp_path / "m.stl", "z", None)
    panels = [panel for wall in massing.walls for panel in wall]
    anticlockwise = sum((panel.start.conjugate() * panel.end).imag for panel in panels) / 2
    assert len(panels) == 4 and anticlockwise == pytest.approx(20 * 16, abs=0.1)
    assert (np.cross(*np.diff(massing.rest, axis=1).swapaxes(0, 1))[:, 2] > 0).all()


@pytest.mark.parametrize(
    ("name", "label"),
    [("watershed_dem", None), ("street", None), ("LakeWater.001", "water"), ("SNOW_cap", "snow")],
)
def test_a_label_is_a_whole_word_of_a_name(tmp_path, name, label):
    for own in (name, "hill"):
        trimesh.Scene({own: trimesh.creation.cone(100, 40)}).export(tmp_path / f"{own}.glb")
    named, plain = (
        import_mesh(tmp_path / f"{n}.glb", up="z").triangle_labels for n in (name, "hill")
    )
    assert (named == (list(STANDARD_LABELS).index(label) if label else plain)).all()
