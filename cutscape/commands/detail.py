"""`cutscape detail`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cutscape.jobs.minimizing import Agreement, Effort, Minimizing, Neighbourhood, Turns
from cutscape.options import Apply, ApplyNormal, Coords, Picture, Report, Seed, parse_numbers


def detail(
    picture: Annotated[Path, typer.Argument(metavar="LOWRES", help="The small or soft picture.")],
    source: Annotated[
        list[Path],
        typer.Option(metavar="HIGHRES...", help="Sharp samples, at the scale of the result."),
    ],
    output: Picture,
    zoom: Annotated[
        float, typer.Option(metavar="N", help="Up to 10. Under 2, a blur is undone too.")
    ] = 1.0,
    blur: Annotated[
        str | None,
        typer.Option(metavar="SIGMA|auto", help="Undo this blur, in pixels of the result."),
    ] = None,
    # An option takes one value, so `--source A B` leaves B here.
    further: Annotated[
        list[Path] | None, typer.Argument(metavar="HIGHRES", help="More samples, after --source.")
    ] = None,
    guide: Annotated[
        Path | None,
        typer.Option(metavar="G", help="A second constraint over LOWRES, such as mortar lines."),
    ] = None,
    source_guide: Annotated[
        list[Path] | None,
        typer.Option(metavar="G", help="The same drawn over a source. Give it once for each."),
    ] = None,
    guide_weight: Annotated[
        float | None,
        typer.Option(
            metavar="W", help="1 makes the guide count as much as the picture. [default: 1]"
        ),
    ] = None,
    agreement: Agreement = None,
    neighbourhood: Neighbourhood = None,
    orientations: Turns = None,
    effort: Effort = None,
    seed: Seed = 0,
    coords: Coords = None,
    apply: Apply = None,
    apply_normal: ApplyNormal = None,
    report: Report = None,
) -> None:
    """Enlarge a picture or restore a blurred one, with detail from sharp samples."""
    from cutscape.inputs import read_target, shared_gamut
    from cutscape.output.report import Stopwatch
    from cutscape.output.results import Results
    from synthesis import InputError, read_image

    watch, sources, drawn = Stopwatch(), [*source, *(further or ())], source_guide or []
    if not guide and (drawn or guide_weight is not None):
        raise InputError(f"{'--source-guide' if drawn else '--guide-weight'}: goes with --guide")
    sigma = (
        None if blur is None or blur == "auto" else parse_numbers("--blur", blur, "SIGMA", float)[0]
    )
    names = {
        "blur": "--blur",
        "picture": picture,
        "source": sources[0],
        "guide": guide,
        "zoom": "--zoom",
    }
    names |= {"source guide": "--source-guide", "weight": "--guide-weight"}
    for kind, paths in (("source", sources), ("source guide", drawn)):
        names |= {f"{kind} {number}": path for number, path in enumerate(paths, start=1)}
    run = Minimizing(
        watch,
        names,
        agreement=agreement,
        neighbourhood=neighbourhood,
        orientations=orientations,
        effort=effort,
        seed=seed,
    )
    with run.running():
        from synthesis.constrained import Constraint, add_detail, restore, stack_sources

        with watch.stage("reading"):
            gamut = shared_gamut(output, picture)  # the samples lend detail, not colour
            small, samples = read_target(picture, gamut), [read_image(path) for path in sources]
            inputs = [picture, *sources, guide, *drawn]
            results = Results.parse(
                stack_sources(samples),
                inputs,
                output,
                coords,
                apply,
                report,
                normals=apply_normal,
                gamut=gamut,
            )
            mapped = [read_image(path, as_stored=True) for path in drawn]
            weight = 1.0 if guide_weight is None else guide_weight
            constraints = (
                [Constraint(read_image(guide, as_stored=True), mapped, weight)] if guide else []
            )
        method = partial(restore, blur=sigma) if blur or zoom < 2 else add_detail
        result = method(
            small,
            samples,
            zoom=zoom,
            constraints=constraints,
            settings=run.start(),
            progress=run.progress,
        )
        run.write(result, results, report, zoom=zoom)
