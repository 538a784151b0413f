"""What the studio can open: its examples, and whatever a user's file can be made into."""

import re
from dataclasses import replace
from pathlib import Path

from cutscape.editors.file_field import ELEVATION, FOOTPRINTS, MAPS, MODELS
from cutscape.editors.studio.opening import CityOpening, LandscapeOpening, Opening
from scenes.city import CitySettings, CitySetup, CityView, read_city_scene
from scenes.io.text import decode, read_bytes
from scenes.landscape import LandscapeSetup, read_landscape_scene
from synthesis import IMAGE_SUFFIXES, InputError

_TOWN, _VILLAGE_BUILDINGS, _MEGABYTES = CitySettings(river=True), 240, 32
# By the name of its picture in `assets/examples`: a title, a line, and the scene.
EXAMPLES: dict[str, tuple[str, str, Opening]] = {
    "city": ("River city", "8,000 facades, each its own", CityOpening(CitySetup(_TOWN))),
    "night": (
        "City at night",
        "Lit rooms and traffic",
        CityOpening(CitySetup(_TOWN, CityView(hour=21), path="loop")),
    ),
    "lake": (
        "Mountain lake",
        "Sculpt it, then film it",
        LandscapeOpening(LandscapeSetup("lake", "alpine")),
    ),
    "arch": (
        "Desert arch",
        "Rock that you can fly through",
        LandscapeOpening(LandscapeSetup("arch", "desert")),
    ),
}


def offers_for(file: Path) -> dict[str, Opening]:
    """By what each would make of it."""
    if not file.exists():
        raise InputError(f"{file}: no such file")
    suffix, offers = file.suffix.lower(), dict[str, Opening]()
    if suffix == ".toml":
        return {"Open": _scene(file)}
    if suffix == ".city":
        return {"Open": CityOpening(file=file)}
    if suffix in MAPS or file.name.lower().endswith(".osm.gz"):
        return {"Build its town": _city(CitySettings(osm=file))}
    if suffix in FOOTPRINTS or file.name.lower().endswith(".csv.gz"):
        return {"Build its town": _city(CitySettings(footprints=file))}
    if suffix in IMAGE_SUFFIXES:
        offers["Walk into this photo"] = LandscapeOpening(
            LandscapeSetup("photo", file, path="walk")
        )
        offers["Paint a lake and mountains with it"] = LandscapeOpening(
            LandscapeSetup("lake", file)
        )
    if suffix in IMAGE_SUFFIXES or file.is_dir():
        offers["Build a city from it, as a facade"] = _city(replace(_TOWN, facades=file))
    if suffix in (*ELEVATION, ".png"):
        offers["Use it as the land's heights"] = LandscapeOpening(LandscapeSetup(heightmap=file))
    if suffix in ELEVATION:
        village = CitySetup(CitySettings(_VILLAGE_BUILDINGS, terrain=file))
        offers["Build a village on it"] = CityOpening(village, own_sun=True)
    if suffix in MODELS:
        offers["Paint it as land"] = LandscapeOpening(LandscapeSetup(mesh=file))
        offers["Give its buildings facades"] = _city(CitySettings(mesh=file))
    if not offers:
        raise InputError(f"{file}: is not a photo, a map, elevation data, a model or a scene")
    return offers


def _city(settings: CitySettings) -> Opening:
    return CityOpening(CitySetup(settings))


def _scene(file: Path) -> Opening:
    text = decode(file, read_bytes(file, _MEGABYTES))

    def has(pattern: str) -> bool:
        return bool(re.search(rf"^[ \t]*(?:{pattern})", text, re.MULTILINE))

    if has(r"\[landscape|landscape\b|\[sculpted|\[\[objects"):
        return LandscapeOpening(read_landscape_scene(file), file)
    if has(r"photo[ \t]*="):
        return LandscapeOpening(LandscapeSetup("lake", file))
    if has(r"\[\[keys|keys[ \t]*=") and not has(r"\[shot"):
        raise InputError(f"{file}: is a camera path; open a scene, then File > Import camera")
    return CityOpening(read_city_scene(file), file)
