"""One style from several photos, which Bonneel et al. (section 7) leave as future work.

The photos are stacked on one sheet. Each keeps the labels taken from it, and behind their outlines
a band of whatever stood there, toned like the photo that now supplies that label. So a ridge keeps
its own crags under another photo's sky.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.core.cache import Arrays, cached_arrays, make_key
from synthesis.core.errors import InputError
from synthesis.guided import guides as g
from synthesis.guided.exemplar import describe_source, distance_to_unusable, make_sheet
from synthesis.guided.labels import STANDARD_LABELS
from synthesis.guided.matte import pack_texture, resized
from synthesis.guided.style import Style

_FRONT_TO_BACK = ("trees", "rock", "grass", "snow", "ground", "water", "sky")
_BAND_PIXELS = 7
_CONTRAST_RANGE = (0.4, 1.6)


def mix_styles(
    parts: Sequence[tuple[Style, Mapping[str, int]]], owners: Mapping[str, int]
) -> Style:
    """`parts` are styles with the label that each standard name has in them. `owners` says which
    part supplies each name. The result has the standard colours.
    """
    for name, owner in owners.items():
        if (
            name not in STANDARD_LABELS
            or not 0 <= owner < len(parts)
            or name not in parts[owner][1]
        ):
            raise InputError(f"owners: part {owner} has no label {name!r}")
    inputs = [
        item for s, names in parts for item in (s._texture, s._gradient, s.labels(), dict(names))
    ]
    key = make_key("synthesis.guided", dict(owners), *inputs)
    arrays = cached_arrays(key, lambda: _stack(parts, owners))
    style = Style.__new__(Style)
    style._adopt(arrays)
    style._photo, style._factor = style._texture[..., :3], style.texture()[3]
    return style


def _stack(parts: Sequence[tuple[Style, Mapping[str, int]]], owners: Mapping[str, int]) -> Arrays:
    names = [name for name in _FRONT_TO_BACK if name in owners]
    scale = max(style.texture()[3] for style, _ in parts)
    tones = {name: _tone(parts[owners[name]][0], parts[owners[name]][1][name]) for name in names}
    _, mean_sky, band, _ = parts[owners.get("sky", 0)][0].texture()
    pieces = []
    for number, (style, known) in enumerate(parts):
        own = [index for index, name in enumerate(names) if owners[name] == number]
        if not own:
            continue
        renamed = np.full(256, g.UNUSABLE, np.uint8)
        for name in set(names) & set(known):
            renamed[known[name]] = names.index(name)
        labels = renamed[style.labels()]
        texture = resized(
            style._texture.astype(np.float32),
            (labels.shape[1] * scale, len(labels) * scale),
            Image.Resampling.LANCZOS,
        )
        texture[..., :3] += texture[..., 3:] / 255 * (mean_sky - style.texture()[1])
        for index, name in enumerate(names):
            if index in own or name not in known:
                continue
            if name == "sky":  # its clouds would show as shreds along the skyline
                clear = ndimage.binary_erosion(labels == index, border_value=1)
                texture[_enlarged(clear, scale)] = *mean_sky, 255
            else:
                _retone(
                    texture,
                    _enlarged(labels == index, scale),
                    _tone(style, known[name]),
                    tones[name],
                )
        pieces.append(_piece(texture, labels, own, len(names)))

    width = max(piece[0].shape[1] for piece in pieces)
    colour, guide, own_pixels, texture = (
        np.vstack([_widened(piece[n], width * (scale if n == 3 else 1)) for piece in pieces])
        for n in range(4)
    )
    usable = np.vstack(
        [np.broadcast_to(np.arange(width) < p[0].shape[1], (len(p[0]), width)) for p in pieces]
    )
    guide[~usable, g.LABEL] = g.UNUSABLE
    guide[..., g.EDGE] = np.minimum(guide[..., g.EDGE], distance_to_unusable(guide[..., g.LABEL]))
    return {
        **make_sheet(colour, guide, len(names), own_pixels)._asdict(),
        "texture": pack_texture(texture[..., :3], np.divide(texture[..., 3], 255)),
        "gradient": mean_sky[None, None],
        "band": band,
        "palette": np.array([STANDARD_LABELS[name] for name in names]),
        "sky": np.array(names.index("sky") if "sky" in names else -1),
    }


def _tone(style: Style, label: int) -> NDArray[np.float32]:
    """`(2, 3)`: the mean and the spread of a label's colours."""
    colours = style._sheet.colour[style._sheet.guide[..., g.LABEL] == label]
    return np.array([colours.mean(axis=0), colours.std(axis=0) + 1])


def _retone(
    texture: NDArray[np.float32], where: NDArray[np.bool_], old: NDArray[Any], new: NDArray[Any]
) -> None:
    rgb, land = texture[where, :3], 1 - texture[where, 3:] / 255
    light = (rgb - old[0]).mean(axis=1, keepdims=True)
    toned = light * np.clip(new[1] / old[1].mean(), *_CONTRAST_RANGE) + new[0]
    texture[where, :3] = rgb + land * (toned - rgb)


def _piece(
    texture: NDArray[np.float32], labels: g.Bytes, own: list[int], count: int
) -> tuple[NDArray[Any], ...]:
    """One photo's colour, guide, own pixels and texture, cut down to the rows in use."""
    colour = resized(texture[..., :3], labels.shape[::-1], Image.Resampling.BOX).clip(0, 255)
    guide = describe_source(colour, labels, count)
    is_own = np.isin(labels, own)
    kept = is_own.copy()
    for label in own:
        kept |= (labels > label) & (
            guide[..., g.DISTANCES + label] <= _BAND_PIXELS * g.UNITS_PER_PIXEL
        )
    guide[~kept, g.LABEL] = g.UNUSABLE
    rows, scale = np.flatnonzero(kept.any(axis=1)), len(texture) // len(labels)
    top, bottom = rows[0], rows[-1] + 1
    # A spare row above and below keeps patches and filtering from crossing to the next photo.
    colour, guide, is_own, texture = (
        np.pad(a[top * s : bottom * s], [(s, s)] + [(0, 0)] * (a.ndim - 1), mode="edge")
        for a, s in ((colour, 1), (guide, 1), (is_own, 1), (texture, scale))
    )
    guide[[0, -1], :, g.LABEL] = g.UNUSABLE
    return colour, guide, is_own, texture


def _enlarged(mask: NDArray[np.bool_], scale: int) -> NDArray[np.bool_]:
    return mask.repeat(scale, axis=0).repeat(scale, axis=1)


def _widened(array: NDArray[Any], width: int) -> NDArray[Any]:
    return np.pad(
        array, [(0, 0), (0, width - array.shape[1])] + [(0, 0)] * (array.ndim - 2), mode="edge"
    )
