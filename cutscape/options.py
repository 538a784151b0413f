"""Options that several commands share."""

import datetime
import os
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from scenes import Lighting

_MOST_PIXELS = 400_000_000


class Quality(StrEnum):
    low = "low"
    medium = "medium"
    high = "high"


Seed = Annotated[int, typer.Option(metavar="S", help="Another seed gives another result.")]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE.json", help="Write timings and memory use.")
]
FrameSize = Annotated[str, typer.Option(metavar="WxH", help="Of the picture.")]
Frames = Annotated[
    int | None, typer.Option(metavar="N", help="Poses to render, spread along the path.")
]
FrameOut = Annotated[
    str | None,
    typer.Option(
        "-o",
        "--output",
        metavar="OUT",
        help="FILE.png, FOLDER/, FILE.mp4, FILE.exr or FILE.####.exr.",
    ),
]
Fps = Annotated[
    float | None,
    typer.Option(
        metavar="N",
        min=0,
        max=1000,
        help="In the window, lower a moving view's resolution to hold this rate; 0 never does. "
        "[default: 24 with no GPU, else 0]",
    ),
]
FrameRate = Annotated[
    str | None,
    typer.Option(
        metavar="N", help="Of the film, such as 25 or 23.976. [default: the path's, or 24]"
    ),
]
ExportCamera = Annotated[
    Path | None, typer.Option(metavar="F.chan|F.glb", help="Write the camera, with a key a frame.")
]
ExportGlb = Annotated[
    Path | None, typer.Option(metavar="F.glb", help="Write a glTF file with baked textures.")
]
TextureBudget = Annotated[
    float, typer.Option(metavar="MILLIONS", help="Texels in all of the export's textures.")
]
Passes = Annotated[
    str | None,
    typer.Option(metavar="depth,labels,normals,motion", help="Write these beside each frame."),
]
SunPlace = Annotated[
    str | None,
    typer.Option(metavar="AZIMUTH,ELEVATION", help="Degrees clockwise from north, and upward."),
]
Date = Annotated[
    str | None, typer.Option(metavar="YYYY-MM-DD", help="The day whose sun --hour follows.")
]
Around = Annotated[
    str | None, typer.Option(metavar="LAT,LON", help="The middle of the part to use; see --width.")
]
HazeKm = Annotated[float | None, typer.Option(metavar="KM", help="Visibility on the ground.")]
Exposure = Annotated[float | None, typer.Option(metavar="STOPS", help="Brighter, or darker.")]
Model = Annotated[
    str | None,
    typer.Option(
        metavar="FOLDER|none", help="The model that reads photos. [default: downloaded once]"
    ),
]
Picture = Annotated[Path, typer.Option("-o", "--output", metavar="OUT", help="The image to write.")]
Coords = Annotated[
    Path | None, typer.Option(metavar="FILE.npy", help="Write each pixel's source x, y.")
]
Apply = Annotated[
    list[str] | None,
    typer.Option(metavar="MAP_IN:MAP_OUT", help="Put an aligned map through the same result."),
]
ApplyNormal = Annotated[
    list[str] | None,
    typer.Option(
        metavar="MAP_IN:MAP_OUT",
        help="The same for a normal map with green up, whose vectors turn with their patches.",
    ),
]


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def choose_model(model: str | None) -> None:
    """Through the environment, so that every part of the run and its child processes agree."""
    if model is not None:
        from synthesis.vision.backbone import VARIABLE, load_backbone

        load_backbone(model)  # so that a wrong one is refused before any work
        os.environ[VARIABLE] = model


def parse_size(text: str, longest: int) -> tuple[int, int]:
    """`WxH` as (width, height)."""
    from synthesis import InputError

    match = re.fullmatch(r"\s*([0-9]{1,12})\s*[xX\N{MULTIPLICATION SIGN}]\s*([0-9]{1,12})\s*", text)
    if not match:
        raise InputError(f"--size: {text!r} is not WxH in whole pixels, such as 1280x720")
    width, height = int(match[1]), int(match[2])
    if not (1 <= width <= longest and 1 <= height <= longest):
        raise InputError(f"--size: {text} has a side outside 1 to {longest} pixels")
    if width * height > _MOST_PIXELS:
        raise InputError(f"--size: {text} is over the limit of {_MOST_PIXELS:,} pixels")
    return width, height


def parse_numbers(option: str, text: str, form: str, kind: Callable[[str], Any]) -> list[Any]:
    """As many finite numbers as `form` shows, divided by commas, colons or spaces."""
    from synthesis import InputError

    try:
        numbers = [kind(part) for part in re.split(r"[,:;\s]+", text.strip())]
    except ValueError:
        numbers = []
    if len(numbers) != len(re.split("[,:]", form)) or not all(
        abs(number) < 1e9 for number in numbers
    ):
        raise InputError(f"{option}: {text!r} is not {form}" + " in whole pixels" * (kind is int))
    return numbers


def parse_frame_rate(text: str | None) -> float | None:
    """A number, or a fraction such as 30000/1001."""
    from engine.scene.camera_path import exact_frame_rate
    from synthesis import InputError

    if text is None:
        return None
    frames, _, seconds = text.partition("/")
    with suppress(ValueError, ZeroDivisionError):
        if 1 <= (rate := float(frames) / float(seconds or 1)) <= 1000:
            return exact_frame_rate(rate)
    raise InputError(
        f"--frame-rate: {text!r} is not from 1 to 1000 frames a second, such as 23.976"
    )


def parse_around(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    latitude, longitude = parse_numbers("--around", text, "LAT,LON", float)
    return latitude, longitude


def chosen_lighting(
    saved: "Lighting",
    hour: float | None,
    sun: str | None,
    date: str | None,
    haze: float | None,
    exposure: float | None,
) -> "Lighting":
    """The options laid over a scene's own. Whichever of them places the sun has the last word."""
    from synthesis import InputError

    values = given(haze=haze, exposure=exposure)
    if sun is not None and (date is not None or hour is not None):
        other = "--hour" if date is None else "--date"
        raise InputError(f"--sun and {other}: each places the sun; give one of them")
    if sun is not None:
        place = parse_numbers("--sun", sun, "AZIMUTH,ELEVATION", float)
        values |= {"sun": tuple(place), "date": None}
    elif date is not None or hour is not None:
        values["sun"] = None
    if date is not None:
        try:
            values["date"] = datetime.date.fromisoformat(date.strip())
        except ValueError:
            raise InputError(f"--date: {date!r} is not a day written YYYY-MM-DD") from None
    try:
        return replace(saved, **values)
    except InputError as error:
        raise InputError(f"--{error}") from None


def given(**options: Any) -> dict[str, Any]:
    """Those that the user gave, to lay over a scene file's values."""
    return {
        name: getattr(value, "value", value) for name, value in options.items() if value is not None
    }


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work, outputs that cannot be written or would replace a given file."""
    from synthesis import InputError, check_writable

    taken = {_identity(path): "an input" for path in inputs if path}
    for path in filter(None, outputs):
        check_writable(path)
        if _identity(path) in taken:
            raise InputError(f"{path}: is also {taken[_identity(path)]}; choose another name")
        taken[_identity(path)] = "another output"


def _identity(path: Path) -> object:
    """The same for two names of one file, as through a link or where case does not count."""
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    name = os.path.realpath(path)
    return name if sys.platform == "linux" else name.casefold()


def unused_path(stem: str, suffix: str) -> Path:
    """A name in the current folder that no file has yet."""
    return next(p for n in count(1) if not (p := Path(f"{stem}-{n}{suffix}")).exists())
