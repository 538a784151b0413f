"""Styles as TOML files. `docs/reference/landscape.md` lists the keys."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scenes.io.file_model import FileModel, Hour, validated
from scenes.io.named_files import beside, relative_to
from scenes.io.toml_file import read_toml, write_toml
from synthesis.guided import STANDARD_LABELS

LabelName = Literal["sky", "rock", "trees", "grass", "water", "ground", "snow"]
_Hex = Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}$")]


class _Colours(FileModel):
    sky: _Hex | None = None
    rock: _Hex | None = None
    trees: _Hex | None = None
    grass: _Hex | None = None
    water: _Hex | None = None
    ground: _Hex | None = None
    snow: _Hex | None = None


class LabelledPhoto(FileModel):
    photo: str
    labels: str
    colours: _Colours = _Colours()

    def palette(self) -> dict[str, tuple[int, int, int]]:
        """The colour of each label name in the map."""
        own = {
            name: (int(text[1:3], 16), int(text[3:5], 16), int(text[5:], 16))
            for name, text in self.colours
            if text
        }
        return {name: rgb for name, rgb in STANDARD_LABELS.items() if rgb not in own.values()} | own


class _FurtherPhoto(LabelledPhoto):
    take: list[LabelName] = Field(min_length=1)


class _AtHour(FileModel):
    hour: Hour
    photo: str


class StyleFile(LabelledPhoto):
    version: Literal[1]
    hour: Hour = 12.0
    photos: list[_FurtherPhoto] = Field([], max_length=len(STANDARD_LABELS))
    hours: list[_AtHour] = Field([], max_length=24)

    @model_validator(mode="after")
    def _no_repeats(self) -> Self:
        hours = [self.hour, *(at.hour for at in self.hours)]
        taken = [name for photo in self.photos for name in set(photo.take)]
        for key, values in (("hours", hours), ("photos", taken)):
            for value, count in Counter(map(str, values)).items():
                if count > 1:
                    raise ValueError(f"{key}: {value} is given by two photos")
        return self


def files_of_style(path: Path) -> list[Path]:
    """The photos and label maps that a style file names."""
    file = read_toml(path, StyleFile)
    names = [name for entry in (file, *file.photos) for name in (entry.photo, entry.labels)]
    return [beside(path, name) for name in (*names, *(at.photo for at in file.hours))]


def write_style(path: str | Path, photo: str | Path, labels: str | Path) -> None:
    """A style file for a photo and its standard-colour labels. One that is there keeps its hours
    and further photos.
    """
    path = Path(path)
    before = (
        read_toml(path, StyleFile).model_dump(exclude={"colours"}, exclude_unset=True)
        if path.exists()
        else {}
    )
    files = {"photo": relative_to(path, photo), "labels": relative_to(path, labels)}
    write_toml(path, validated(path, StyleFile, before | files | {"version": 1}), brief=True)
