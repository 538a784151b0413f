"""`cutscape texture`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from cutscape.options import Apply, ApplyNormal, Coords, Report, Seed
from cutscape.terminal import say

_LONGEST_SIDE = 32_768  # pixels


class Method(StrEnum):
    auto = "auto"
    graphcut = "graphcut"
    parallel = "parallel"
    textons = "textons"
    wang = "wang"
    quilting = "quilting"
    efros_leung = "efros-leung"
    wei_levoy = "wei-levoy"
    ashikhmin = "ashikhmin"
    liang = "liang"
    hybrid = "hybrid"


class Device(StrEnum):
    cpu = "cpu"
    gpu = "gpu"


# The options of each method, beyond those that all of them have.
OPTIONS: dict[str, tuple[str, ...]] = {
    "graphcut": ("weights", "placement", "patch", "overlap", "refinement", "blend"),
    "parallel": (
        *("jitter", "jitter_mask", "jump_penalty", "passes"),
        *("features", "no_lattice", "origin", "device", "edit"),
    ),
    "textons": ("arrangement", "mask", "randomness", "edit", "device"),
    "wang": ("weights", "tile", "colours", "refinement", "tile_set"),
    "quilting": ("weights", "patch", "overlap", "blend", "target", "passes", "fidelity"),
    "efros-leung": ("window", "tolerance", "working_side", "pure"),
    "wei-levoy": ("window", "levels", "working_side", "pure"),
    "ashikhmin": ("window", "passes", "working_side", "target", "pure"),
    "liang": ("patch", "overlap", "tolerance", "pure"),
    "hybrid": ("patch", "overlap", "patch_error", "pixel_error", "pure"),
}


def _option(name: str, metavar: str | None, text: str, *flags: str) -> Any:
    methods = ", ".join(method for method, names in OPTIONS.items() if name in names)
    return typer.Option(*flags, metavar=metavar, help=f"{text} ({methods})")


def texture(
    context: typer.Context,
    source: Annotated[Path, typer.Argument(metavar="IN", help="A sample of the material.")],
    size: Annotated[
        str | None, typer.Option(metavar="WxH", help="Of the result, in pixels.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="OUT", help="The image to write.")
    ] = None,
    method: Annotated[
        Method, typer.Option(metavar="M", help=f"auto, {', '.join(OPTIONS)}.")
    ] = Method.auto,
    tileable: Annotated[
        bool, typer.Option("--tileable", help="Make the result's opposite edges meet.")
    ] = False,
    even_light: Annotated[
        bool, typer.Option("--even-light", help="First take out light that falls off across IN.")
    ] = False,
    weights: Annotated[Path | None, _option("weights", "W", "Seams avoid what is bright.")] = None,
    placement: Annotated[
        str | None, _option("placement", "HOW", "sub-patch, entire or random.")
    ] = None,
    patch: Annotated[int | None, _option("patch", "PIXELS", "A patch's side.")] = None,
    overlap: Annotated[float | None, _option("overlap", "SHARE", "Of a patch's side.")] = None,
    refinement: Annotated[
        int | None, _option("refinement", "N", "Passes over the worst seams.")
    ] = None,
    blend: Annotated[
        str | None, _option("blend", "HOW", "none, feather or multiresolution.")
    ] = None,
    tile: Annotated[int | None, _option("tile", "PIXELS", "A tile's side.")] = None,
    colours: Annotated[int | None, _option("colours", "N", "Kinds of tile corner.")] = None,
    tile_set: Annotated[
        Path | None, _option("tile_set", "FILE", "Also write all the tiles, as one picture.")
    ] = None,
    jitter: Annotated[
        str | None, _option("jitter", "R,R,...", "0 to 1 for each level, coarsest first.")
    ] = None,
    jitter_mask: Annotated[
        Path | None, _option("jitter_mask", "MASK", "Scales the jitter; black stays whole.")
    ] = None,
    jump_penalty: Annotated[
        float | None, _option("jump_penalty", "K", "More gives larger patches.")
    ] = None,
    passes: Annotated[int | None, _option("passes", "N", "Over the whole result.")] = None,
    features: Annotated[
        Path | None, _option("features", "MASK", "White on lines that should join up.")
    ] = None,
    no_lattice: Annotated[
        bool, _option("no_lattice", None, "Let courses wander.", "--no-lattice")
    ] = False,
    origin: Annotated[
        str | None, _option("origin", "X,Y", "The result's corner in the infinite texture.")
    ] = None,
    device: Annotated[Device | None, _option("device", None, "gpu runs it in shaders.")] = None,
    arrangement: Annotated[
        str | None,
        _option(
            "arrangement",
            "NAME|FILE",
            "example, running-bond, stack, herringbone, basket-weave, voronoi, a drawing, "
            "or another photo.",
        ),
    ] = None,
    mask: Annotated[Path | None, _option("mask", "MASK", "White on the bricks or stones.")] = None,
    randomness: Annotated[
        float | None, _option("randomness", "R", "0 to 1: how far the joints stray.")
    ] = None,
    edit: Annotated[bool, _option("edit", None, "Open the editor.", "--edit")] = False,
    target: Annotated[Path | None, _option("target", "PICTURE", "A picture to follow.")] = None,
    fidelity: Annotated[
        float | None, _option("fidelity", "F", "How closely it is followed.")
    ] = None,
    window: Annotated[int | None, _option("window", "PIXELS", "A neighbourhood's side.")] = None,
    tolerance: Annotated[
        float | None, _option("tolerance", "SHARE", "By which a match may miss the best.")
    ] = None,
    levels: Annotated[int | None, _option("levels", "N", "Of the pyramid.")] = None,
    working_side: Annotated[
        int | None, _option("working_side", "PIXELS", "IN is searched at this size or less.")
    ] = None,
    patch_error: Annotated[
        float | None, _option("patch_error", "E", "A worse overlap splits its patch.")
    ] = None,
    pixel_error: Annotated[
        float | None, _option("pixel_error", "E", "A worse pixel is made anew.")
    ] = None,
    pure: Annotated[
        bool, _option("pure", None, "Match colours alone, as the method's paper does.", "--pure")
    ] = False,
    seed: Seed = 0,
    coords: Coords = None,
    apply: Apply = None,
    apply_normal: ApplyNormal = None,
    report: Report = None,
) -> None:
    """Make a texture of any size from a sample."""
    from cutscape.inputs import read_source, shared_gamut
    from cutscape.jobs.texture import TextureJob, method_for
    from cutscape.naming import flag
    from cutscape.options import parse_size, unused_path
    from cutscape.output.report import Stopwatch, write_report
    from cutscape.output.results import Results
    from cutscape.progress import ProgressLine
    from synthesis import InputError, detail_ratio

    watch = Stopwatch()
    own = {name for names in OPTIONS.values() for name in names}
    given = {
        name: value
        for name, value in context.params.items()
        if name in own and value is not None and value is not False
    }
    chosen = method_for(method.value, given, OPTIONS)
    for name, value in (("--size", size or target), ("-o", output)):
        if value is None and not edit:
            raise InputError(f"{name} is needed, unless --edit is given")
    wanted = parse_size(size, _LONGEST_SIDE) if size is not None else None
    with watch.stage("reading"):
        image = read_source(source, gamut := shared_gamut(output, source))
        job = TextureJob(image, source, wanted, given, seed, tileable)
        output = output or unused_path(source.stem, ".png")
        results = Results.parse(
            image,
            [source, *job.inputs],
            output,
            coords,
            apply,
            report,
            normals=apply_normal,
            gamut=gamut,
            extra=tile_set,
        )
    if even_light:
        with watch.stage("analysis"):
            job.even_light()
    if edit:
        job.edit(chosen, results)
        return

    with ProgressLine() as progress:
        made = job.run(chosen, watch, progress)
        with watch.stage("writing"):
            results.write(
                made.image, lambda: made.coordinates, turning=job.facts["method"] == "textons"
            )
        if tile_set:
            job.write_tile_set(tile_set, gamut, progress)
    if method is Method.auto:
        reason = job.facts.setdefault("reason", f"it takes {', '.join(map(flag, given))}")
        retried = f" with --seed {job.facts['seed']}" * (job.facts["seed"] != seed)
        say(f"auto chose {job.facts['method']}{retried}: {reason}")
    if job.advice and not even_light:
        say(job.advice, err=True)
    if report:
        facts = {"size": made.image.shape[1::-1], "tileable": tileable}
        ratio = round(detail_ratio(made.image, image), 4)
        write_report(report, watch, job.facts | facts | {"detail_ratio": ratio})
