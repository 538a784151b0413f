"""One mesh of a model, where its node puts it."""

import io
import logging
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from scenes.io.models.model_file import Look, Texture
from synthesis import InputError

_CREASE = 0.8  # cosine: faces that meet at a sharper angle are not smoothed
_PLAIN_GREY = 0.75
_TEXTURE_SIDE = 2048
_MOST_TEXTURE_SIDE = 16_384
# Not EPS, for which Pillow would run an interpreter.
_FORMATS = ("PNG", "JPEG", "WEBP", "TIFF", "BMP", "GIF", "DDS", "PPM", "TGA")

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Surface:
    """How a part looks, at each corner of its T faces."""

    normals: NDArray[np.float64]  # (T, 3, 3)
    colours: NDArray[np.float64]  # (T, 3, 3) sRGB from 0 to 1, a factor on `image`
    uv: NDArray[np.float64]  # (T, 3, 2) from the top left
    image: Image.Image | None  # RGBA; parts with one texture share it


class ModelPart:
    """`triangles` is `(T, 3, 3)`. `names` are those of its material, mesh and node."""

    def __init__(
        self,
        mesh: Any,
        matrix: NDArray[np.float64],
        look: Look,
        names: str,
        picture: Callable[[str, Callable[[], bytes], bool], Image.Image | None],
    ) -> None:
        self.names, self.material = names, look.material
        self._mesh, self._turn, self._look, self._picture = mesh, matrix[:3, :3], look, picture
        mirrored = np.linalg.det(self._turn) < 0  # which glTF winds the other way
        self._faces = np.asarray(mesh.faces)[:, :: -1 if mirrored else 1]
        self.triangles = (np.asarray(mesh.vertices) @ self._turn.T + matrix[:3, 3])[self._faces]

    def painted_colours(self) -> NDArray[np.float64] | None:
        """`(T, 3)` sRGB from 0 to 1, if its faces or vertices have colours of their own."""
        colour, visual = self._look.colour, self._mesh.visual
        if visual.kind == "face":
            return np.asarray(visual.face_colors[:, :3] / 255)
        return None if colour is None or colour.ndim == 1 else colour[self._faces].mean(axis=1)

    def surface(self) -> Surface:
        look, faces, edges = self._look, self._faces, np.diff(self.triangles, axis=1)
        flat = _unit(np.cross(edges[:, 0], edges[:, 1]))[:, None]
        smooth = _unit(np.nan_to_num(self._mesh.vertex_normals) @ np.linalg.pinv(self._turn))[faces]
        usable = np.abs(smooth).sum(axis=2) > 0.5
        if not look.own_normals:
            usable &= (flat * smooth).sum(axis=2) > _CREASE
        normals = np.where(usable[..., None], smooth, flat)
        uv, image = np.zeros((len(faces), 3, 2)), None
        if look.texture and look.uv is not None:
            uv, image = self._at_corners(look.uv), self._image("base_colour", look.texture)
        colour = look.colour if image or look.untextured is None else look.untextured
        if self._mesh.visual.kind == "face":
            colour = self._mesh.visual.face_colors[:, None, :3] / 255
        elif colour is None:
            colour = np.full(3, 1 if image else _PLAIN_GREY)
        elif colour.ndim == 2:
            colour = colour[faces]
        colours = np.broadcast_to(np.nan_to_num(colour).clip(0, 1), normals.shape)
        return Surface(normals, colours, uv, image)

    def opacities(self) -> NDArray[np.float64]:
        """`(T, 3)` factors on the texture's alpha."""
        every = np.broadcast_to(self._look.opacity, len(self._mesh.vertices))
        return self._at_corners(every).clip(0, 1)

    def maps(self) -> dict[str, tuple[Texture, Image.Image, NDArray[np.float64]]]:
        """Those that can be read, by their `MAP_NAMES`, each with its `(T, 3, 2)` coordinates."""
        look, named = self._look, dict(self._look.other_maps)
        if look.texture and look.uv is not None:
            named["base_colour"] = look.texture, look.uv
        return {
            name: (texture, image, self._at_corners(uv))
            for name, (texture, uv) in named.items()
            if (image := self._image(name, texture))
        }

    def _image(self, name: str, texture: Texture) -> Image.Image | None:
        has_alpha = name == "base_colour" and self.material.alpha_mode != "opaque"
        return self._picture(texture.name, texture.read, has_alpha)

    def _at_corners(self, values: NDArray[Any]) -> NDArray[np.float64]:
        return np.asarray(np.nan_to_num(values[self._faces]).clip(-1e6, 1e6))


def read_picture(
    model: Path, name: str, read: Callable[[], bytes], cut_out: bool
) -> Image.Image | None:
    """As RGBA, or None with a notice. glTF has colour profiles and EXIF passed over."""
    try:
        with warnings.catch_warnings(action="ignore"):
            image: Image.Image = Image.open(io.BytesIO(read()), formats=_FORMATS)
            if max(image.size) > _MOST_TEXTURE_SIDE:
                raise Image.DecompressionBombError
            if image.mode.startswith("I"):  # converting would clip 16 bits, not scale them
                image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
            image.draft(None, (_TEXTURE_SIDE, _TEXTURE_SIDE))
            image = image.convert("RGBA")
    except InputError as error:
        _log.warning("%s, so it is drawn without that texture", error)
    except Image.DecompressionBombError:
        _log.warning("%s: the texture %r is too large, and is left out", model, name)
    except Exception:  # each of Pillow's decoders has its own
        _log.warning("%s: the texture %r is not readable, and is left out", model, name)
    else:
        if not cut_out:
            image.putalpha(255)
        image.thumbnail((_TEXTURE_SIDE, _TEXTURE_SIDE))
        return image
    return None


def _unit(vectors: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-300))
