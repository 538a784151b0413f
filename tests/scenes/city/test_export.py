"""The city's GLB and its kit, read back by other programs."""

import json
from io import BytesIO

import moderngl
import numpy as np
import pytest
import shapely
import trimesh
from other_programs import assert_valid_gltf, chromium, run_blender
from PIL import Image
from scipy import ndimage

from engine import CameraPath, Pose, render_frames
from scenes import Shot
from scenes.city import City, CityScene, CitySettings, CityView, Prop, export_glb, export_kit
from scenes.city.export.region import clipped
from scenes.labels import LABEL_VALUES
from synthesis import InputError, read_image

SIZE = (480, 270)
EYE = Pose((4, -40, 14), 25, -8, roll=9)
SHOT = Shot(CameraPath([0], [EYE]).film())


@pytest.fixture(scope="module")
def city(facade_folder, tmp_path_factory):
    trimesh.creation.box((4, 4, 4)).export(box := tmp_path_factory.mktemp("props") / "box.glb")
    town = City(CitySettings(40, 1, facade_folder, props=(Prop(box, (0, 0, 2), 30),)))
    town.synthesize()
    return town


def ours(gpu, city):
    """The frame, and where it shows walls."""
    scene = CityScene(gpu, city, "low")
    [frame] = [target.read() for target in render_frames(gpu, scene, SHOT.moments, SIZE)]
    passes = scene.frame_passes(SHOT.moments[0], SIZE)
    return frame, (passes.labels == LABEL_VALUES["building"]) & (abs(passes.normals[..., 2]) < 0.01)


def tree_of(path):
    data = path.read_bytes()
    return json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])


def test_each_building_is_a_node_and_things_are_instances(gpu, city, tmp_path):
    written = export_glb(
        gpu, city, file := tmp_path / "all.glb", 3, view=CityView(hour=22), shot=SHOT
    )
    tree, scene = tree_of(file), trimesh.load_scene(file)
    groups = {node["name"]: node.get("children") for node in tree["nodes"]}
    buildings = [tree["nodes"][number] for number in groups["Buildings"]]
    assert len({node["name"] for node in buildings}) == written["buildings"] == 40
    for node in buildings:
        parts = tree["meshes"][node["mesh"]]["primitives"]
        assert len(parts) > 1, "walls and a roof"
        sizes = [tree["accessors"][part["attributes"]["POSITION"]]["max"] for part in parts]
        assert (np.max(sizes, axis=0)[::2] < np.array(sizes[0])[::2] + 12).all(), "its own roof"
    assert all("NORMAL" in p["attributes"] for mesh in tree["meshes"] for p in mesh["primitives"])
    for name in ("Trees", "Cars"):
        meshes = [tree["nodes"][number]["mesh"] for number in groups[name]]
        assert len(meshes) > 1.5 * len(set(meshes)), name
    assert len(groups["Props"]) == 1
    assert {image["mimeType"] for image in tree["images"]} == {"image/png"}
    assert 2.5e6 < written["texels"] <= 3e6

    walls = scene.geometry["Building 0001"]
    assert np.abs(walls.face_normals[:, 1]).max() < 1e-4, "upright, with y up"
    material = walls.visual.material
    assert material.emissiveFactor.tolist() == [1, 1, 1]
    assert 0.005 < (np.asarray(material.emissiveTexture)[..., 0] > 30).mean() < 0.3
    assert_valid_gltf(file)


def test_a_region_has_nothing_round_it(gpu, city, tmp_path):
    whole = export_glb(gpu, city, tmp_path / "all.glb", 2)
    part = export_glb(gpu, city, tmp_path / "part.glb", 2, (0, -20, 70, 60))
    assert 0 < part["facades"] < whole["facades"]
    assert part["texels_per_metre"] > whole["texels_per_metre"]
    scene, ground = trimesh.load_scene(tmp_path / "part.glb"), []
    for node in scene.graph.nodes_geometry:
        matrix, name = scene.graph[node]
        if name.startswith(("Pavements", "Roads", "Land", "Structures")):
            ground.append(scene.geometry[name].vertices[:, ::2] * (1, -1))
        else:
            assert 0 <= matrix[0, 3] <= 70 and -20 <= -matrix[2, 3] <= 60, name
    ground = np.vstack(ground)
    np.testing.assert_allclose([ground.min(0), ground.max(0)], [(0, -20), (70, 60)], atol=1e-3)
    with pytest.raises(InputError, match="holds no building"):
        export_glb(gpu, city, tmp_path / "none.glb", region=(900, 900, 999, 999))


def test_clipping_keeps_the_area_inside_and_the_winding():
    triangles = np.random.default_rng(0).uniform(-3, 3, (200, 3, 2))
    inside = shapely.area(shapely.clip_by_rect(shapely.polygons(triangles), -1, -2, 2, 1))
    signs = np.sign(np.linalg.det(triangles[:, 1:] - triangles[:, :1]))
    cut = clipped(triangles, (-1, -2, 2, 1))
    assert np.linalg.det(cut[:, 1:] - cut[:, :1]).sum() / 2 == pytest.approx(inside @ signs)


BLENDER = """
bpy.ops.import_scene.gltf(filepath="town.glb")
scene = bpy.context.scene
scene.camera = next(one for one in scene.objects if one.type == "CAMERA")
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
scene.world = bpy.data.worlds.new("Overcast")
scene.world.color = 0.4, 0.4, 0.4
scene.cycles.max_bounces, scene.view_settings.view_transform = 1, "Standard"
scene.render.resolution_x, scene.render.resolution_y, scene.render.filepath = 480, 270, "//b.png"
bpy.ops.render.render()
bpy.data.images["Render Result"].save_render("blender.png")
"""


def correlation(a, b, where):
    grey = [picture[..., :3].mean(axis=2) for picture in (a, b)]
    detail = [ndimage.gaussian_filter(g, 0.6) - ndimage.gaussian_filter(g, 4) for g in grey]
    inner = ndimage.binary_erosion(where, iterations=5)
    assert inner.mean() > 0.1
    return np.corrcoef(detail[0][inner], detail[1][inner])[0, 1]


def assert_same_walls(picture, frame, walls):
    """They agree, and better than they do one pixel to any side."""
    best = correlation(picture, frame, walls)
    assert best > 0.8
    for shift in ((0, 1), (0, -1), (1, 0), (-1, 0)):
        assert correlation(np.roll(picture, shift, (0, 1)), frame, walls) < best


def test_blender_renders_our_walls_from_our_camera(gpu, city, tmp_path):
    export_glb(gpu, city, tmp_path / "town.glb", 12, (-40, -50, 90, 90), shot=SHOT)
    run_blender(BLENDER, tmp_path)
    assert_same_walls(read_image(tmp_path / "blender.png"), *ours(gpu, city))


@pytest.fixture(scope="module")
def kit(city, tmp_path_factory):
    export_kit(city, folder := tmp_path_factory.mktemp("kit"), shot=SHOT)
    return folder


def test_the_kits_page_shows_our_walls_with_no_network(gpu, city, kit):
    with chromium((kit / "index.html").as_uri() + "#bare", SIZE) as window:
        picture = np.asarray(Image.open(BytesIO(window.get_screenshot_as_png())))
        assert not [line for line in window.get_log("browser") if line["level"] == "SEVERE"]
        loaded = window.execute_script("return performance.getEntriesByType('resource')")
    assert not [one["name"] for one in loaded if not one["name"].startswith("blob:")]
    assert_same_walls(picture, *ours(gpu, city))
    assert_valid_gltf(kit / "city.glb")


def test_the_kits_decoder_agrees_with_the_cpu_as_its_specification_uploads_it(gpu, city, kit):
    context, manifest = gpu.context, json.loads((kit / "kit.json").read_text())
    main = """
        uniform sampler2D records, strips, cuts; uniform sampler2DArray sources;
        uniform int facade; uniform vec2 size; out vec4 colour;
        void main() {
            colour = cut_decode(records, strips, cuts, sources, facade, gl_FragCoord.xy / size);
        }"""
    program = context.program(
        "#version 330\nvoid main() {"
        "gl_Position = vec4(gl_VertexID / 2 * 4 - 1, gl_VertexID % 2 * 4 - 1, 0, 1); }",
        f"#version 330\n{(kit / 'cut_table.glsl').read_text()}{main}",
    )
    for unit, (name, table) in enumerate(manifest["tables"].items()):
        rows = np.fromfile(kit / table["file"], table["type"]).reshape(-1, 1024, 4)
        kind = "f4" if table["type"] == "float32" else "f1"
        context.texture((1024, len(rows)), 4, rows, dtype=kind).use(unit)
        program[name] = unit
    width, height = manifest["layer_size"]
    sources = [read_image(kit / source["colour"]) for source in manifest["sources"]]
    layers = [
        np.pad(s, ((0, height - len(s)), (0, width - s.shape[1]), (0, 0)), "edge") for s in sources
    ]
    context.texture_array((width, height, len(layers)), 3, np.array(layers)).use(3)
    program["sources"] = 3
    context.enable_only(moderngl.NOTHING)
    records = np.fromfile(kit / "records.bin", "f4")[: 12 * manifest["facades"]].reshape(-1, 12)
    # The CPU fits a facade to a wall of another size by repeating lines, where a GPU filters.
    exact = np.flatnonzero((records[:, 4:6] == records[:, 10:]).all(axis=1))
    assert len(exact)
    for number in exact[:5].tolist():
        facade, source = city.wall(number).facade, city._layout.walls["source"][number]
        program["facade"], program["size"] = number, facade.size
        (target := context.simple_framebuffer(facade.size)).use()
        context.vertex_array(program, []).render(vertices=3)
        decoded = np.frombuffer(target.read(), np.uint8).reshape(*facade.size[::-1], 3)
        assert np.abs(decoded.astype(int) - facade.render(sources[source])).mean() < 0.5


def test_a_kit_keeps_out_of_a_folder_of_other_files(city, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        export_kit(city, tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"
