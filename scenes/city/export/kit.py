"""The city as a kit of geometry, sources and cut tables: `assets/kit/SPECIFICATION.md`."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from engine.gl.data_table import padded_table
from engine.gl.glsl import read_source
from engine.scene.camera_path import USUAL_FRAME_RATE
from engine.scene.lights import Sky
from engine.scene.sky import clear_sky
from scenes.city.export.glb import credited_writer
from scenes.city.export.kit_page import kit_text, make_page
from scenes.city.export.street import Street
from scenes.city.export.surfaces import TiledSurfaces
from scenes.city.model import City
from scenes.city.view import CityView
from scenes.io.gltf_staging import Shot, add_lights, add_models, texels_of
from scenes.io.gltf_writer import Surface, encoded
from scenes.lighting import to_sun
from scenes.vegetation import gltf_trees
from synthesis import InputError, atomic_path, check_writable

_FORMAT, _VERSION, _MANIFEST = "cutscape-kit", 1, "kit.json"
_OTHER_TEXELS = 3e6  # in all the textures that are not facades
_MOST_DETAILED = 300
_LAYER_MULTIPLE = 64


def check_kit_folder(folder: Path) -> None:
    """Its files have common names, so it must be new, empty or an earlier kit's."""
    check_writable(folder / _MANIFEST)
    if folder.is_dir() and any(folder.iterdir()) and not (folder / _MANIFEST).is_file():
        raise InputError(f"{folder}: holds other files; choose a new or empty folder for the kit")


def export_kit(
    city: City, folder: str | Path, *, view: CityView | None = None, shot: Shot | None = None
) -> dict[str, Any]:
    """`view` places the sun. The page flies along `shot`, or the tour. Returns what was written."""
    folder, view, shot = Path(folder), view or city.view, shot or Shot(city.paths["tour"].film())
    check_kit_folder(folder)
    city.synthesize()
    sky, tables = (
        clear_sky(to_sun(view.lighting, view.hour)),
        city._work.tables.in_order().to_arrays(),
    )
    files = {f"{name}.bin": padded_table(rows).tobytes() for name, rows in tables.items()}
    files["city.glb"], sources = _geometry(city, sky, shot), []
    for number, source in enumerate(city._sources):
        colour, windows = f"sources/{number:02}.jpg", f"sources/{number:02}.windows.png"
        files[colour] = encoded(Image.fromarray(source.pixels[..., :3]), "jpeg")
        files[windows] = encoded(Image.fromarray(source.pixels[..., 3]), "png")
        sources.append({"colour": colour, "windows": windows, "size": source.pixels.shape[1::-1]})
    largest = np.max([source["size"] for source in sources], axis=0)
    manifest = {
        "format": _FORMAT,
        "version": _VERSION,
        "facades": len(city._layout.walls),
        "geometry": "city.glb",
        "tables": {
            name: {"file": f"{name}.bin", "type": rows.dtype.name, "rows": len(rows)}
            for name, rows in tables.items()
        },
        "layer_size": (-(-largest // _LAYER_MULTIPLE) * _LAYER_MULTIPLE).tolist(),
        "sources": sources,
    } | ({"credit": city._credit} if city._credit else {})
    decoder = read_source("kit/cut_table.glsl")
    for_page = {
        "decoder": decoder,
        "sky": {name: getattr(sky, name).tolist() for name in ("zenith", "horizon", "ground")},
        "fields_of_view": [round(moment.pose.field_of_view, 4) for moment in shot.moments],
        "frame_rate": shot.frame_rate or USUAL_FRAME_RATE,
    }
    texts = {
        _MANIFEST: json.dumps(manifest, indent=1),
        "cut_table.glsl": decoder,
        "SPECIFICATION.md": kit_text("SPECIFICATION.md"),
        "index.html": make_page(manifest | for_page, files),
    }
    files = {name: text.encode() for name, text in texts.items()} | files
    for name, data in files.items():
        with atomic_path(folder / name) as scratch:
            scratch.write_bytes(data)
    return {
        "facades": manifest["facades"],
        "bytes": sum(map(len, files.values())),
        "page_bytes": len(files["index.html"]),
        "baked_bytes": 3 * int(city._layout.walls["size"].prod(axis=1, dtype=np.int64).sum()),
    }


def _geometry(city: City, sky: Sky, shot: Shot) -> bytes:
    layout, writer = city._layout, credited_writer(city, compact=True)
    walls, triangles = layout.meshes["walls"].vertices, layout.meshes["walls"].triangles
    looks = np.insert(walls["normal"], 2, 0, axis=1), walls["uv"], walls["tint"][:, :3] / 255
    material, numbers = writer.add_material("Walls"), {"_FACADE": walls["facade"]}
    surface = Surface(material, walls["position"], *looks, triangles, numbers)
    roots = [writer.add_node("Walls", writer.add_mesh("Walls", [surface]))]
    tiled = TiledSurfaces(writer, layout, city._pictures)
    street = Street(writer, city, None, shot.positions[:, :2], _MOST_DETAILED)
    texels = tiled.texels + street.texels + gltf_trees.TEXELS + texels_of(city._props)
    writer.shrink = min(math.sqrt(_OTHER_TEXELS / texels), 1.0)
    roots += tiled.add_ground(None, tiled.solids()[0]) + street.add_things(shot.moments[0].time)
    roots += street.add_trees() + add_models(writer, city._props) + add_lights(writer, sky, 1.0)
    with tempfile.TemporaryDirectory(prefix="cutscape-") as folder:
        writer.write(path := Path(folder, "city.glb"), [*roots, shot.add_to(writer)])
        return path.read_bytes()
