"""Models as exporters write them, against values worked out from the formats' own rules."""

import base64
import json

import numpy as np
import pytest
import trimesh
from PIL import Image

from scenes.io.models import files_of_model, read_model
from synthesis import InputError

CORNERS = np.array([(0, 0, 0), (1, 0, 0), (0, 2, 0)], "f4")
OBJ = "# Maison é\nmtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 2 0\nvt 0 0\nvt 1 0\nvt 0 1\n"
OBJ += "usemtl Material #25\nf 1/1 2/2 3/3\n"


def red(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGBA", (2, 2), (200, 0, 0, 9)).save(path)
    return path


def gltf(path, material=None, uri=None, node=None, more=None, **attributes):
    arrays = {"POSITION": CORNERS, "TEXCOORD_0": CORNERS[:, :2] / 2} | attributes
    kinds = {"f": 5126, "u": 5123}
    tree = {
        "asset": {"version": "2.0"},
        "buffers": [
            {"uri": "data:application/gltf-buffer;base64," + base64.b64encode(a.tobytes()).decode()}
            for a in arrays.values()
        ],
        "bufferViews": [
            {"buffer": n, "byteLength": a.nbytes} for n, a in enumerate(arrays.values())
        ],
        "accessors": [
            {"bufferView": n, "count": 3, "type": f"VEC{a.shape[1]}"}
            | {"componentType": kinds[a.dtype.kind], "normalized": a.dtype.kind == "u"}
            for n, a in enumerate(arrays.values())
        ],
        "images": [{"uri": uri}] if uri else [],
        "textures": [{"source": 0}],
        "materials": [material or {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
        "meshes": [
            {"primitives": [{"attributes": {k: n for n, k in enumerate(arrays)}, "material": 0}]}
        ],
        "nodes": [{"children": [1], "translation": [0, 0, -5]}, {"mesh": 0} | (node or {})],
        "scenes": [{"nodes": [0]}],
    }
    if not uri and not material:
        tree["materials"] = [{}]
    path.write_text(json.dumps(tree | (more or {})))
    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_text_models_in_any_encoding(tmp_path, encoding, newline):
    texture = red(tmp_path / "maps/tôle 1.png")
    mtl = "newmtl Material #25\n\tKd 0 0 0\n\tmap_Kd -s 1 1 1 -bm 0.5 Maps\\tôle 1.PNG\n"
    (tmp_path / "m.mtl").write_text(mtl, encoding, newline=newline)
    mesh = trimesh.Trimesh(CORNERS, [(0, 1, 2)])
    texts = {
        "obj": OBJ.replace("\nv ", "\n v\t"),
        "off": mesh.export(file_type="off"),
        "stl": mesh.export(file_type="stl_ascii"),
        "ply": mesh.export(file_type="ply", encoding="ascii").decode(),
        "gltf": gltf(tmp_path / "g.gltf", more={"scenes": [], "nodes": []}).read_text(),
    }
    for kind, text in texts.items():
        (tmp_path / f"m.{kind}").write_text(text, encoding, newline=newline)
        [part] = read_model(tmp_path / f"m.{kind}", "z")
        assert part.triangles.tolist() == [CORNERS.tolist()], kind
    surface = read_model(tmp_path / "m.obj")[0].surface()
    assert (surface.image.getpixel((0, 0)), surface.colours.min()) == ((200, 0, 0, 9), 1)
    assert surface.uv.tolist() == [[[0, 1], [1, 1], [0, 0]]], "an OBJ counts v from the bottom"
    assert files_of_model(tmp_path / "m.obj") == [tmp_path / "m.obj", tmp_path / "m.mtl", texture]


def test_relative_indices_and_concave_faces(tmp_path):
    ell = [(2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (0, 0)]
    text = "".join(f"v {x} {y} 0\n" for x, y in ell) + "f -6 -5 -4 -3 -2 -1\n"
    text += "v 0 0 5\nv 0,5 0 5\nv 0 4 5\nf -3 -2 -1 # another\n"
    (tmp_path / "m.obj").write_text(text)
    [part] = read_model(tmp_path / "m.obj", "z")
    areas = np.cross(*np.diff(part.triangles, axis=1).swapaxes(0, 1))[:, 2] / 2
    assert areas.min() >= 0
    assert [areas[part.triangles[:, 0, 2] == z].sum() for z in (0, 5)] == [3, 1]


def test_a_ply_finds_its_texture(tmp_path):
    red(tmp_path / "t.png")
    header = "ply\nformat ascii 1.0\ncomment TextureFile t.png\nelement vertex 3\n"
    header += "".join(f"property float {name}\n" for name in "xyzst")
    header += "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    (tmp_path / "m.ply").write_text(header + "0 0 0 0 0\n1 0 0 1 0\n0 1 0 0 1\n3 0 1 2\n")
    assert read_model(tmp_path / "m.ply")[0].surface().image.getpixel((0, 0))[0] == 200


def test_gltf_axes_nodes_and_mirroring(tmp_path):
    [part] = read_model(gltf(tmp_path / "m.gltf", node={"scale": [-2, 1, 1], "mesh": 0.0}))
    assert sorted(part.triangles[0].tolist()) == [[-2, 5, 0], [0, 5, 0], [0, 5, 2]]
    assert part.surface().normals[0, 0] == pytest.approx((0, -1, 0)), "+z is the front, the south"


@pytest.mark.parametrize("uri", ["../maps/t%C3%B4le%201.png", "..\\maps\\tôle 1.png"])
def test_gltf_names_are_percent_encoded_and_alpha_is_opaque_unless_asked(tmp_path, uri):
    red(tmp_path / "maps/tôle 1.png")
    (tmp_path / "models").mkdir()
    surface = read_model(gltf(tmp_path / "models/m.gltf", uri=uri))[0].surface()
    assert surface.image.getpixel((0, 0)) == (200, 0, 0, 255)
    assert surface.uv.tolist() == [[[0, 0], [0.5, 0], [0, 1]]], "glTF counts v from the top"


def test_gltf_colours_are_linear_factors_and_coordinates_are_transformed(tmp_path):
    Image.fromarray(np.full((2, 2), 0x8000, np.uint16)).save(tmp_path / "t.png")
    moved = {"offset": [0, 1], "rotation": np.pi / 2, "scale": [0.5, 0.5]}
    slot = {"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": moved}}
    table = {"baseColorFactor": [1, 0.5, 0, 1], "baseColorTexture": slot}
    path = gltf(
        tmp_path / "m.gltf",
        {"pbrMetallicRoughness": table},
        "t.png",
        COLOR_0=np.full((3, 3), 0.5, "f4"),
        TEXCOORD_1=np.array([(0, 0), (65535, 0), (0, 65535)], "u2"),
    )
    surface = read_model(path)[0].surface()
    assert 255 * surface.colours[0, 0] == pytest.approx((188, 137, 0), abs=0.6)
    # The extension's own example: the lower left quarter of the picture, turned.
    assert surface.uv[0] == pytest.approx(np.array([(0, 1), (0, 0.5), (0.5, 1)]))
    assert surface.image.getpixel((0, 0)) == (128, 128, 128, 255)


def test_a_lost_texture_gets_a_notice_and_an_address_is_never_opened(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("socket.socket", lambda *_, **__: pytest.fail("a socket was opened"))
    monkeypatch.setattr("socket.getaddrinfo", lambda *_, **__: pytest.fail("a name was sought"))
    for uri, cause in (("gone.png", "is not found"), ("nowhere://t/t.png", "is not a local file")):
        assert read_model(gltf(tmp_path / "m.gltf", uri=uri))[0].surface().image is None
        assert f"'{uri}' {cause}" in caplog.text
        with pytest.raises(InputError, match=cause):
            read_model(gltf(tmp_path / "m.gltf", more={"buffers": [{"uri": uri}]}))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"asset": {"version": "3.0"}}, "is glTF 3.0"),
        ({"nodes": [{"mesh": 0, "children": [0]}]}, "within itself"),
        ({"nodes": [{"mesh": 0, "scale": [1e30, 1, 1]}]}, "coordinates"),
        ({"nodes": [{"mesh": 0.0, "translation": [np.nan, 0, 0]}]}, "not a number"),
        ({"meshes": []}, "no faces"),
    ],
)
def test_gltf_faults(tmp_path, more, cause):
    with pytest.raises(InputError, match=f"m.gltf: .*{cause}"):
        read_model(gltf(tmp_path / "m.gltf", more=more))
