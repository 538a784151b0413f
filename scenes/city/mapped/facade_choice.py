"""Which facade a mapped building gets: the user's photo for its tag, or one that suits its type."""

import logging
from collections.abc import Sequence
from pathlib import Path
from random import Random

from assets.facades import EXEMPLAR_NAMES
from scenes.city.maps.survey import Survey
from scenes.city.maps.tags import Tags
from scenes.city.plan.town import choose_source
from scenes.city.settings import TaggedPhoto
from scenes.city.sources.source import Source

_TYPES = {
    "church": "church cathedral chapel basilica monastery mosque synagogue temple shrine religious",
    "shed": "shed garage garages hut kiosk cabin toilets utility service transformer_tower "
    "outbuilding greenhouse container guardhouse storage_tank silo",
    "hall": "warehouse industrial hangar factory manufacture barn farm_auxiliary stable cowshed "
    "sports_hall sports_centre stadium grandstand parking agricultural",
    "civic": "public civic government school university college hospital museum palace castle "
    "townhall kindergarten train_station education medical",
    "house": "house detached semidetached_house bungalow terrace villa farm",
    "flats": "apartments residential dormitory hotel",
    "office": "office commercial",
    "canopy": "roof carport canopy",
}
_USE_OF = {kind: use for use, kinds in _TYPES.items() for kind in kinds.split()}
# These have no shop fronts, and stand in whatever photos the rest of the town has.
_OWN_EXEMPLARS = {
    "church": ("church_stone", "church_white"),
    "shed": ("shed",),
    "hall": ("hall",),
    "civic": ("civic",),
}
_TALLEST_CIVIC = 8  # storeys
_OFFICES = ("office_ribbon", "glass_blue", "glass_bronze", "deco_stone")
_HOUSES = ("brick_terrace", "stucco_white")
_SMALLEST_HOUSE = 22.0  # m²

_log = logging.getLogger(__name__)


def use_of(tags: Tags, area: float) -> str:
    """One of `_TYPES`, or nothing."""
    if tags.get("amenity") == "place_of_worship" and tags.get("building") not in _USE_OF:
        return "church"
    own = (_USE_OF.get(tags.get(key, "")) for key in ("building", "building:part", "amenity"))
    mapped = "/" in tags.get("id", "") and not {"height", "building:levels"} & tags.keys()
    return next(filter(None, own), "shed" if mapped and area < _SMALLEST_HOUSE else "")


def _has(tags: Tags, tag: str) -> bool:
    key, _, value = (part.strip() for part in tag.partition("="))
    return key in tags and value in ("", "*", tags[key])


def further_sources(survey: Survey, photos: Sequence[TaggedPhoto]) -> list[str | Path]:
    """The exemplars and photos that its buildings need, beside the town's own."""
    uses = {use_of(one.tags, one.shape.area) for one in survey.footprints}
    for photo in photos:
        if not any(_has(one.tags, photo.tag) for one in survey.footprints):
            _log.warning("%s: no building has the tag %s", photo.image, photo.tag)
    names = [name for use, own in _OWN_EXEMPLARS.items() if use in uses for name in own]
    return [*names, *(Path(photo.image) for photo in photos)]


class FacadeChoice:
    """`sources` ends with those of `further_sources`, of which there are `further`."""

    def __init__(
        self, sources: Sequence[Source], further: int, photos: Sequence[TaggedPhoto]
    ) -> None:
        self.sources, self._general = sources, sources[: len(sources) - further]
        first = len(sources) - len(photos)
        self._photos = [(photo.tag, first + n) for n, photo in enumerate(photos)]
        self._numbers = {source.name: n for n, source in enumerate(sources[:first])}

    def is_general(self, number: int) -> bool:
        return number < len(self._general)

    def choose(
        self, tags: Tags, use: str, storeys: int, neighbour: int, southern: bool, random: Random
    ) -> int:
        """One building's photo goes before a tag's."""
        for tag, number in sorted(self._photos, key=lambda photo: not photo[0].startswith("id")):
            if _has(tags, tag):
                return number
        own = [self._numbers[name] for name in _OWN_EXEMPLARS.get(use, ()) if name in self._numbers]
        if own and (use != "civic" or storeys <= _TALLEST_CIVIC):
            return random.choice(own)
        use = use or "flats" * ("/" in tags.get("id", ""))  # as most of OpenStreetMap's untyped are
        fit = [n for n, one in enumerate(self._general) if _suits(one.name, use, storeys, southern)]
        if use == "flats" and storeys > _TALLEST_CIVIC and self._general[0].name in EXEMPLAR_NAMES:
            storeys = random.choice((8, 8, 10, storeys))  # or every tall block would be an office
        fit = fit or list(range(len(self._general)))
        beside = fit.index(neighbour) if neighbour in fit else -1
        return fit[choose_source([self._general[n] for n in fit], storeys, beside, random)]


def _suits(name: str, use: str, storeys: int, southern: bool) -> bool:
    """Of a built-in exemplar."""
    if southern and name.startswith(("brick", "tenement")):
        return False
    if use == "house":
        return name in _HOUSES
    if use == "office":
        return name in _OFFICES or storeys < 7
    return use != "flats" or name not in (*_OFFICES[1:3], "brick_warehouse")
