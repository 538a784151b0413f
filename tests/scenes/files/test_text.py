"""Text files as people save and type them."""

import pytest

from scenes import read_camera_path
from scenes.city import read_city_scene
from scenes.city.maps.geojson import read_footprints
from scenes.landscape import load_style, read_landscape_scene
from synthesis import InputError

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def city(folder, text, encoding="utf-8"):
    (folder / "s.toml").write_text(f"version = 1\n{text}", encoding)
    return read_city_scene(folder / "s.toml")


def touch(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(v1, encoding, newline):
    def values():
        return (
            read_city_scene(v1 / "city.toml"),
            read_camera_path(v1 / "path.toml").poses,
            read_landscape_scene(v1 / "landscape.toml").make_proxy().heights.tolist(),
            read_footprints(v1 / "two.geojson"),
        )

    clean = values()
    for file in v1.glob("*.toml"):
        file.write_text("# Façade\n" + file.read_text(), encoding, newline=newline)
    text = (v1 / "two.geojson").read_text().replace("{", '{\n"name": "Café",', 1)
    (v1 / "two.geojson").write_text(text, encoding, newline=newline)
    assert values() == clean


@pytest.mark.parametrize(
    "written",
    [
        r'"photos\new\table.jpg"',
        r'"photos\\new\\table.jpg"',
        r"'photos\new\table.jpg'",
        r'".\Photos\NEW\table.JPG"  # a "b\c"',
        r'"C:\Users\ann\photos\new\table.jpg"',
        r'"\\server\share\photos\new\table.jpg"',
        r'"photos/new/t\u0061ble.jpg"',
    ],
)
def test_windows_paths(tmp_path, written):
    photo = touch(tmp_path / "photos/new/table.jpg")
    assert city(tmp_path, f"[city]\nenrich = {written}").settings.enrich == photo


def test_a_windows_folder_with_its_last_backslash(tmp_path):
    (tmp_path / "bricks").mkdir()
    setup = city(tmp_path, '[city]\nfacades = ".\\bricks\\"\nseed = 3')
    assert (setup.settings.facades, setup.settings.seed) == (tmp_path / "bricks", 3)


@pytest.mark.parametrize(
    ("name", "page"), [("façade.jpg", "cp1252"), ("стена.jpg", "cp1251"), ("表の壁.jpg", "cp932")]
)
def test_a_code_page_is_told_by_the_file_that_exists(tmp_path, name, page):
    text = f'[city]\nenrich = "{name}"'
    with pytest.raises(InputError, match="save it as UTF-8"):
        city(tmp_path, text, page)
    photo = touch(tmp_path / name)
    assert city(tmp_path, text, page).settings.enrich == photo


def test_json_in_a_code_page_whose_letters_end_in_a_backslash(v1):
    clean, text = read_footprints(v1 / "two.geojson"), (v1 / "two.geojson").read_text()
    (v1 / "two.geojson").write_text(text.replace("{", '{"name": "能表",', 1), "cp932")
    assert read_footprints(v1 / "two.geojson") == clean


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[citty]", "citty: unknown key; did you mean city"),
        ("[city]\nSeed = 1", "did you mean seed"),
        ("[city]\nhour = 3", r"city.hour: unknown key; it belongs under \[view\]"),
        ("buldings = 3", r"did you mean buildings, under \[city\]"),
        ("[city]\nzzz = 3", "the keys here are buildings, seed"),
        ("[materials.roads]\nmeters = 3", "materials.roads.meters: .*did you mean metres"),
        ("[materials.road]", "did you mean roads"),
        ('[materials.roads]\nmethod = "wnag"', "did you mean wang"),
        ('[materials.roads]\narrangement = "herring"', "did you mean herringbone"),
        ('[view]\nquality = "High"', "view.quality: 'High' is not one of .*did you mean high"),
        ('[view]\npath = "lopp"', "view.path: .*did you mean loop"),
        ('[props]\nmodel = "a.glb"', r"props: should be written \[\[props\]\]"),
        ('[city]\nenrich = "s.tmol"', "does not exist; did you mean s.toml"),
        ('[city]\nenrich = "D:\\gone.jpg"', "Windows drive"),
        ('[city]\nenrich = "~nobody-here/a.jpg"', "does not exist"),
        ("[city]\nbuildings = true", "city.buildings: cannot be true or false"),
        ("[city]\nseed = " + "9" * 5000, "not valid TOML"),
        ("[view]\nhour = 9,5", "line 3.*decimals take a point"),
        ("[view]\nquality = “low”", "use straight quotes"),
        ("[view]\nquality = low", "text needs quotes"),
    ],
    ids=lambda text: text[:30],
)
def test_a_city_scene_fault_has_its_cure(tmp_path, text, message):
    with pytest.raises(InputError, match=f"s.toml: .*{message}"):
        city(tmp_path, text)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("landscape.toml", "field_of_view = 35", "fieldofview = 35", "keys.2.*mean field_of_view"),
        ("landscape.toml", '"plain"', '"plane"', "did you mean plain"),
        ("landscape.toml", '"valley.style.toml"', '"alpin"', "landscape.style: .*mean alpine"),
        ("landscape.toml", "yaw = 45.0", "yaw = 1e30", "objects.1.yaw: 1e.30 should be less"),
        ("landscape.toml", "version = 1", "version = 3\nfog = 1", "3 is not one.*upgrade"),
        ("landscape.toml", "version = 1", "", "begin the file with version = 1"),
        ("valley.style.toml", "{ hour", "{ huor", "hours.1.huor: .*did you mean hour"),
        ("valley.style.toml", "hour = 11.0", 'colors.sky = "#000001"', "did you mean colours"),
        ("valley.style.toml", "version = 1", "version = 1.1", "upgrade"),
    ],
)
def test_a_landscape_fault_has_its_cure(v1, file, old, new, message):
    (v1 / file).write_text((v1 / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=f"{file}: .*{message}"):
        load_style(read_landscape_scene(v1 / "landscape.toml").style)


@pytest.mark.parametrize(("file", "cause"), [("town.city", "not .*text"), ("", "cannot be read")])
def test_what_is_not_text(v1, file, cause):
    with pytest.raises(InputError, match=cause):
        read_city_scene(v1 / file)


def test_sculpted_land_needs_no_heightmap_from_another_machine(v1):
    text = (v1 / "landscape.toml").read_text()
    (v1 / "landscape.toml").write_text(text.replace("seed = 5", 'heightmap = "D:/dem.tif"'))
    assert read_landscape_scene(v1 / "landscape.toml").make_proxy().heights.max() == 10
