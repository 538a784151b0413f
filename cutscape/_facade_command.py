"""`cutscape facade`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cutscape._options import Apply, Coords, Picture, Report, Seed, parse_size

_LONGEST_SIDE = 65_536


class Decoder(StrEnum):
    cpu = "cpu"
    gpu = "gpu"


def facade(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A facade, seen head-on.")],
    size: Annotated[str, typer.Option(metavar="WxH", help="Of the result, in pixels.")],
    output: Picture,
    decoder: Annotated[
        Decoder, typer.Option(help="gpu decodes with the city's fragment shader.")
    ] = Decoder.cpu,
    seed: Seed = 0,
    coords: Coords = None,
    apply: Apply = None,
    report: Report = None,
) -> None:
    """Resize a facade by adding or removing whole bays and floors."""
    from cutscape._progress import ProgressLine
    from cutscape._report import Stopwatch, write_report
    from cutscape._results import Results
    from synthesis import detail_ratio, read_image

    watch = Stopwatch()
    wanted = parse_size(size, _LONGEST_SIDE)
    with watch.stage("reading"):
        image = read_image(source)
        results = Results.parse(image, [source], output, coords, apply, report)

    from synthesis.facade import FacadeSynthesizer

    with ProgressLine() as progress:
        progress("Finding cuts (the first run also compiles kernels)")
        with watch.stage("analysis"):
            synthesizer = FacadeSynthesizer(image)
        with watch.stage("synthesis"):
            result = synthesizer.synthesize(wanted, seed=seed)
        with watch.stage("decoding"):
            if decoder is Decoder.gpu:
                from engine import Gpu
                from scenes import decode_on_gpu

                with Gpu() as gpu:
                    picture = decode_on_gpu(gpu, result, image)
            else:
                picture = result.render(image)
        with watch.stage("writing"):
            results.write(picture, result.coordinates)
    if report:
        ratio = round(detail_ratio(picture, image), 4)
        write_report(
            report, watch, {"size": wanted, "strips": result.strips, "detail_ratio": ratio}
        )
