"""The facade sources on the GPU, with the maps that `shaders/city/source_maps.glsl` reads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from assets.facades.interiors import paint_interiors
from assets.facades.maps import FacadeMaps, Room
from engine import DataTable, Resources
from engine.gl.uniforms import Sampler, Uniforms
from scenes.city.sources.source import ROOM_TEXELS, Source
from scenes.facade_decoding.buffers import SOURCE_LABEL, FacadeSources, stack_layers
from synthesis import cached_arrays, make_key, map_threads

_LAYER_MULTIPLE = 64  # texels, so that the first six mipmaps halve exactly
_TABLE_TEXELS, _MARGIN_METRES = 512, 2.0  # the shader has the same
MAPS_LABEL = "facade_maps"


@dataclass(frozen=True, eq=False)
class _Rooms(Uniforms):
    rooms: Sampler


@dataclass(frozen=True, eq=False)
class _Maps(Uniforms):
    source_maps: Sampler
    room_table: DataTable
    interiors: Sampler


class GpuSources:
    """`enriched` stands in for their pixels, unless it is empty. Only `deep` ones have maps."""

    def __init__(
        self,
        resources: Resources,
        sources: Sequence[Source],
        enriched: Sequence[NDArray[np.uint8]],
        anisotropy: int,
        deep: bool,
    ) -> None:
        images = list(enriched or [source.pixels for source in sources])
        zoom = len(images[0]) // len(sources[0].pixels)
        maps = list(map_threads(Source.maps, sources)) if deep else []
        self.fittings = [(own.fittings, own.surface.shape[1]) for own in maps]
        table = np.zeros((len(maps), _TABLE_TEXELS, 4), np.float32)
        for layer, (source, own) in enumerate(zip(sources, maps, strict=False)):
            boxes = _room_boxes(own)
            table[layer, : 2 * len(boxes)] = np.pad(boxes, ((0, 0), (0, 3))).reshape(-1, 4)
            table[layer, -1, :2] = source.texels_per_metre, len(images) if own.bare.size else layer
            images += [_bare(images[layer], source, own, zoom)] if own.bare.size else []
        layers = stack_layers(images, _LAYER_MULTIPLE * zoom)
        self.colours = FacadeSources.upload(resources, layers, anisotropy, zoom)
        numbers = list(map(_room_numbers, maps)) or [source.rooms() for source in sources]
        rooms = stack_layers(
            list(map(_with_margins, numbers, sources)), _LAYER_MULTIPLE // ROOM_TEXELS
        )
        self.uniforms: tuple[Uniforms, ...] = (
            self.colours,
            _Rooms(resources.texture(SOURCE_LABEL, rooms, smooth=False)),
        )
        if deep:
            surfaces = stack_layers([own.surface for own in maps], _LAYER_MULTIPLE)
            key = make_key("assets.facades", "interiors")
            pictures = cached_arrays(key, lambda: {"pictures": paint_interiors()})["pictures"]
            interiors = resources.texture(MAPS_LABEL, pictures, mipmaps=True)
            interiors.repeat_x = True
            texture = resources.texture(MAPS_LABEL, surfaces, mipmaps=True, anisotropy=anisotropy)
            room_table = DataTable(resources, MAPS_LABEL, table.reshape(-1, 4))
            self.uniforms += (_Maps(texture, room_table, interiors),)


def _bare(
    image: NDArray[np.uint8], source: Source, maps: FacadeMaps, zoom: int
) -> NDArray[np.uint8]:
    if zoom == 1:
        return maps.bare
    hidden = (maps.bare != source.pixels).any(axis=2, keepdims=True)
    hidden, bare = (one.repeat(zoom, axis=0).repeat(zoom, axis=1) for one in (hidden, maps.bare))
    return np.where(hidden, bare, image)


def _room_boxes(maps: FacadeMaps) -> NDArray[np.float32]:
    height, width = maps.surface.shape[:2]
    return maps.rooms if len(maps.rooms) else np.array([(0, 0, width, height, Room.HOME)], "f4")


def _room_numbers(maps: FacadeMaps) -> NDArray[np.uint8]:
    """For each texel of the room map, the room that it is furthest inside, or nearest to."""
    boxes = _room_boxes(maps)[..., None]
    y, x = ((np.arange(-(-n // ROOM_TEXELS)) + 0.5) * ROOM_TEXELS for n in maps.surface.shape[:2])
    across = np.maximum(boxes[:, 0] - x, x - boxes[:, 2]).astype(np.float32)
    down = np.maximum(boxes[:, 1] - y, y - boxes[:, 3]).astype(np.float32)
    return np.array([np.maximum(across, row[:, None]).argmin(axis=0) for row in down.T], np.uint8)


def _with_margins(numbers: NDArray[np.uint8], source: Source) -> NDArray[np.uint8]:
    """And in a second channel, how far each texel is from another room."""
    inside = ndimage.morphological_gradient(numbers, 3) == 0
    inside[[0, -1]] = inside[:, [0, -1]] = False
    metres = ndimage.distance_transform_cdt(inside) * ROOM_TEXELS / source.texels_per_metre
    return np.dstack([numbers, 255 * np.minimum(metres / _MARGIN_METRES, 1)]).astype(np.uint8)
