"""`cutscape facade`."""

import logging
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from cutscape.options import Apply, ApplyNormal, Coords, Report, Seed

_SMALL_RESULT = 0.3  # of the photo, each way

_log = logging.getLogger(__name__)


class Kind(StrEnum):
    auto = "auto"
    facade = "facade"
    element = "element"


class Decoder(StrEnum):
    cpu = "cpu"
    gpu = "gpu"


def facade(
    source: Annotated[
        Path, typer.Argument(metavar="IN", help="A facade, door, window or fence, seen head-on.")
    ],
    size: Annotated[
        str | None,
        typer.Option(metavar="WxH", help="In pixels. [default: the wall's, with --corners]"),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="OUT", help="The image to write.")
    ] = None,
    kind: Annotated[
        Kind, typer.Option(help="An element, such as a door or a fence, has no street or floors.")
    ] = Kind.auto,
    pin: Annotated[
        list[str] | None, typer.Option(metavar="X,Y,W,H:X2,Y2", help="Put this part of IN there.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="X:X2", help="A control cut: put this column there.")
    ] = None,
    row: Annotated[
        list[str] | None, typer.Option(metavar="Y:Y2", help="The same for a row.")
    ] = None,
    uncut: Annotated[Path | None, typer.Option(metavar="MASK", help="White is never cut.")] = None,
    once: Annotated[
        Path | None, typer.Option(metavar="MASK", help="White is never cut or repeated.")
    ] = None,
    variants: Annotated[
        int, typer.Option(metavar="N", help="Write OUT-1 to OUT-N, all different.")
    ] = 1,
    distinctness: Annotated[
        float, typer.Option(metavar="W", help="More gives bolder variants, with harsher seams.")
    ] = 1.0,
    repetition_limit: Annotated[
        int, typer.Option(metavar="R", help="Times a line may show within the window.")
    ] = 2,
    repetition_window: Annotated[
        int | None, typer.Option(metavar="PIXELS", help="[default: 1.5 bays or floors]")
    ] = None,
    corners: Annotated[
        str | None,
        typer.Option(
            metavar="X,Y,...", help="The wall's four corners, in a photo with perspective."
        ),
    ] = None,
    edit: Annotated[bool, typer.Option("--edit", help="Open the editor.")] = False,
    decoder: Annotated[
        Decoder, typer.Option(help="gpu decodes with the city's fragment shader.")
    ] = Decoder.cpu,
    seed: Seed = 0,
    coords: Coords = None,
    apply: Apply = None,
    apply_normal: ApplyNormal = None,
    report: Report = None,
) -> None:
    """Resize a facade by adding or removing whole bays and floors."""
    from cutscape.inputs import read_mask, read_source, shared_gamut
    from cutscape.options import parse_numbers, parse_size, unused_path
    from cutscape.output.report import Stopwatch, write_report
    from cutscape.output.results import Results
    from cutscape.progress import ProgressLine
    from synthesis import InputError, detail_ratio

    watch = Stopwatch()
    if size is None and not (edit or corners):
        raise InputError("--size is needed, unless --edit or --corners is given")
    if output is None and not edit:
        raise InputError("-o is needed, unless --edit is given")
    wanted = parse_size(size, 65_536) if size is not None else None
    pins = [parse_numbers("--pin", text, "X,Y,W,H:X2,Y2", int) for text in pin or ()]
    columns = [parse_numbers("--column", text, "X:X2", int) for text in column or ()]
    rows = [parse_numbers("--row", text, "Y:Y2", int) for text in row or ()]
    points = parse_numbers("--corners", corners, "X,Y,X,Y,X,Y,X,Y", float) if corners else None
    with watch.stage("reading"):
        image = read_source(source, gamut := shared_gamut(output, source))
        output = output or unused_path(source.stem, ".png")
        results = Results.parse(
            image,
            [source, uncut, once],
            output,
            coords,
            apply,
            report,
            1 if edit else variants,
            normals=apply_normal,
            gamut=gamut,
        )
        masks = [None if path is None else read_mask(path, image) for path in (uncut, once)]
    for path, mask in zip((uncut, once), masks, strict=True):
        if path and mask is not None:
            _check_mask(path, mask, None if corners else wanted)

    from cutscape.jobs.facade import FacadeJob
    from cutscape.terminal import say
    from synthesis.facade import FacadeControl, FacadeSettings, Pin

    control = FacadeControl(
        [Pin(*numbers) for numbers in pins],
        [(a, b) for a, b in columns],
        [(a, b) for a, b in rows],
        masks[0],
        masks[1],
        isolate=True,
    )
    settings = FacadeSettings(repetition_limit, repetition_window, distinctness=distinctness)
    job = FacadeJob(
        image, str(source), points, control, settings, seed, decoder is Decoder.gpu, kind.value
    )
    if edit:
        job.edit(wanted, results)
        return
    wanted = wanted or (job.image.shape[1], len(job.image))
    if max(wanted[0] / job.image.shape[1], wanted[1] / len(job.image)) < _SMALL_RESULT:
        _log.warning(
            "%s: windows keep their size, so %dx%d shows little more than the corners of this "
            "%dx%d photo; scale it down first to see more",
            *(source, *wanted, *job.image.shape[1::-1]),
        )
    with ProgressLine() as progress:
        progress("Finding cuts (the first run also compiles kernels)")
        with watch.stage("analysis"):
            synthesizer = job.synthesizer
        with watch.stage("synthesis"):
            made = synthesizer.synthesize_variants(
                wanted, variants, seed=seed, settings=settings, control=job.control
            )
        for number, result in reversed(list(enumerate(made))):
            with watch.stage("decoding"):
                picture = job.decode(result)
            with watch.stage("writing"):
                results.write(picture, job.coordinates_of(result), number, turning=bool(corners))
    if kind == "auto" and synthesizer.kind == "element":
        say(f"{source}: taken as an element, with no street or floors; --kind facade overrides")
    if report:
        ratio = round(detail_ratio(picture, made[0].source(job.image)), 4)
        facts = {"size": wanted, "kind": synthesizer.kind, "strips": made[0].strips}
        write_report(report, watch, facts | {"detail_ratio": ratio})


def _check_mask(path: Path, mask: Any, size: tuple[int, int] | None) -> None:
    from synthesis import InputError, mask_levels

    marked = mask_levels(mask) > 127
    if not marked.any():
        _log.warning("%s: has no opaque white, so it holds nothing", path)
    for axis, (line, side) in enumerate((("column", "width"), ("row", "height"))):
        if size and marked.any(axis=axis).all() and size[axis] != marked.shape[1 - axis]:
            raise InputError(f"{path}: is white in every {line}, so no cut can change the {side}")
