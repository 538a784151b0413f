"""A facade photo and the files beside it: its sidecar, and maps of windows, parts and relief."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from scenes.io.file_model import FileModel
from scenes.io.named_files import find_beside
from scenes.io.toml_file import read_toml
from synthesis import (
    IMAGE_SUFFIXES,
    InputError,
    list_images,
    mask_levels,
    opaque_pixels,
    read_image,
    to_rgb8,
)
from synthesis.facade import OpaquePart
from synthesis.image.reading import read_focal_length
from synthesis.vision import NoFacadeError, PreparedFacade, prepare_facade
from synthesis.vision.backbone import load_backbone
from synthesis.vision.classical import sky_rows

FLOOR_METRES = 3.4  # assumed of a photo's floors
SMALLEST_SIDE = 32
MAPS = ("mask", "parts", "relief")  # as in NAME.mask.png
RELIEF_METRES = 2.0  # from black to white
CONTACT_SHEET = "contact-sheet.jpg"
_Corners = tuple[tuple[float, float], tuple[float, float], tuple[float, float], tuple[float, float]]
_MEASURES = {"pixels_per_metre", "floor_pixels", "street_pixels", "cornice_pixels", "crop"}


class Origin(FileModel):
    """What `cutscape prepare` made a photo from. `written` shows whether it was corrected since."""

    photo: str
    corners: _Corners
    written: str


class Sidecar(FileModel):
    """`NAME.toml` beside a photo. Pixels are those of the upright file."""

    version: Literal[1] = 1
    pixels_per_metre: float | None = Field(default=None, ge=1, le=10_000)
    floor_pixels: float | None = Field(default=None, ge=4, le=100_000)
    street_pixels: float | None = Field(default=None, ge=0)
    cornice_pixels: float | None = Field(default=None, ge=0)
    crop: tuple[NonNegativeInt, NonNegativeInt, PositiveInt, PositiveInt] | None = None
    corners: _Corners | None = None
    clean: bool | None = None
    storeys: tuple[PositiveInt, PositiveInt] | None = None
    pitched: bool | None = None
    origin: Origin | None = None

    @property
    def measured(self) -> bool:
        """Whether it counts the photo's pixels, which are then the wall's."""
        return bool(_MEASURES & self.model_fields_set)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.storeys and self.storeys[0] > self.storeys[1]:
            raise ValueError(f"storeys: {list(self.storeys)} must go from fewest to most")
        if self.corners and self.measured:
            key = min(_MEASURES & self.model_fields_set)
            raise ValueError(f"corners: is for a photo in perspective, and {key} for a head-on one")
        return self


def photos_in(folder: Path) -> list[Path]:
    """Without the maps that go with them."""
    endings = tuple(f".{kind}" for kind in MAPS)
    images = (path for path in list_images(folder) if path.name != CONTACT_SHEET)
    if not (photos := [path for path in images if not path.stem.lower().endswith(endings)]):
        raise InputError(f"{folder}: no images in this folder (PNG, JPEG, HEIC, WebP, TIFF or BMP)")
    return photos


def digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise NoFacadeError(f"{path}: cannot be read: {error.strerror}") from None


def _read_map(path: Path | None, image: NDArray[Any]) -> NDArray[Any] | None:
    own = read_image(path, as_stored=True) if path else None
    if own is not None and own.shape[:2] != image.shape[:2]:
        raise InputError(
            f"{path}: is {own.shape[1]}x{len(own)} but its photo is {image.shape[1]}x{len(image)}"
        )
    return own


@dataclass(frozen=True)
class PhotoFiles:
    """A fault of the photo's own is a `NoFacadeError`; one of a file beside it is not."""

    photo: Path
    sidecar: Sidecar
    sidecar_path: Path | None
    mask: Path | None
    parts: Path | None
    relief: Path | None

    @classmethod
    def of(cls, photo: Path) -> Self:
        def find(kind: str) -> Path | None:
            found = (find_beside(photo, f"{photo.stem}.{kind}{end}") for end in IMAGE_SUFFIXES)
            return next(filter(None, found), None)

        path = find_beside(photo, f"{photo.stem}.toml")
        return cls(photo, read_toml(path, Sidecar) if path else Sidecar(), path, *map(find, MAPS))

    @property
    def complete(self) -> bool:
        """Whether they leave nothing to be found in the photo."""
        return self.sidecar.measured and self.mask is not None and not self.sidecar.clean

    def read(self) -> tuple[NDArray[Any], NDArray[np.uint8] | None, NDArray[np.uint8] | None]:
        """The photo, the mask's levels and the colours of the parts."""
        try:
            image = read_image(self.photo)
        except InputError as error:
            raise NoFacadeError(error) from None
        mask, parts = (_read_map(path, image) for path in (self.mask, self.parts))
        return (
            image,
            None if mask is None else mask_levels(mask),
            None if parts is None else to_rgb8(parts),
        )

    def read_relief(self, image: NDArray[Any]) -> NDArray[np.float32] | None:
        """In metres out of the wall. Mid-grey is the wall, and so is what is transparent."""
        if (levels := _read_map(self.relief, image)) is None:
            return None
        top = np.iinfo(levels.dtype).max
        grey = np.atleast_3d(levels)[..., 0].astype(np.float32)
        return (grey - (top + 1) // 2) * opaque_pixels(levels) * np.float32(RELIEF_METRES / top)

    def head_on(self, image: NDArray[Any], *maps: NDArray[Any] | None) -> list[Any]:
        """A measured photo and its maps: cropped, or less its sky; and with nothing transparent."""
        (height, width), crop = image.shape[:2], self.sidecar.crop
        left, top, crop_width, crop_height = crop or (0, 0, width, height)
        if left + crop_width > width or top + crop_height > height:
            raise InputError(
                f"{self.sidecar_path}: crop: reaches outside the {width}x{height} photo"
            )
        area = np.s_[top : top + crop_height, left : left + crop_width]
        try:
            part = OpaquePart.of(image[area], str(self.photo))
        except InputError as error:
            raise NoFacadeError(error) from None
        if min(part.box[2:]) < SMALLEST_SIDE:
            raise (InputError if crop else NoFacadeError)(
                f"{self.photo}: {part.box[2]}x{part.box[3]} is too small for a facade; "
                f"each side needs {SMALLEST_SIDE} opaque pixels"
            )
        rgb = to_rgb8(part.take(image[area]))
        sky = 0 if crop else sky_rows(rgb)
        return [rgb[sky:], *(None if one is None else part.take(one[area])[sky:] for one in maps)]

    def prepare(self, image: NDArray[Any], mask: NDArray[np.uint8] | None) -> PreparedFacade:
        """With what is not given found in `image`."""
        sidecar = self.sidecar
        load_backbone()  # whose faults are not the photo's
        if sidecar.measured:
            image, mask = self.head_on(image, mask)
        try:
            return prepare_facade(
                image,
                str(self.photo),
                corners=sidecar.corners,
                whole=sidecar.measured,
                clean=not self.complete and sidecar.clean is not False,
                mask=mask,
                focal_length=read_focal_length(self.photo),
            )
        except NoFacadeError as error:
            cure = f"to use it, give the wall's corners = [[x, y], ...] in {self.photo.stem}.toml"
            raise NoFacadeError(f"{error}; {cure}") from None
        except InputError as error:  # of the corners
            raise InputError(f"{self.sidecar_path}: {error}") from None

    def measures(self, facade: PreparedFacade) -> Sidecar:
        """Its own values, and those found in `facade` for the rest."""
        own, found = self.sidecar, facade.storeys
        floor = own.floor_pixels or max(round(found.floor, 1), 4)
        values = {
            "floor_pixels": floor,
            "pixels_per_metre": round(floor / FLOOR_METRES, 2),
            "street_pixels": found.street and round(found.street),
            "cornice_pixels": found.cornice and round(found.cornice),
        }
        given = own.model_dump(exclude_none=True, exclude={"corners", "clean", "origin"})
        return Sidecar.model_validate(
            values | given | {"crop": (0, 0, *facade.pixels.shape[1::-1])}
        )
