"""Stills from layouts: time, sharpness and obedience, beside ebsynth where it is installed."""

import shutil
import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

from numpy.typing import NDArray

from cutscape.bench.figure import (
    Figure,
    Finding,
    Options,
    Pictures,
    empty_cache,
    in_turn,
    seconds_for,
)
from cutscape.bench.layouts import ebsynth_seconds, layout_cases
from synthesis import (
    apply_coordinates,
    detail_ratio,
)
from synthesis.guided import Painting, Style, paint


def _paint_anew(photo: NDArray[Any], labels: NDArray[Any], layout: NDArray[Any]) -> Painting:
    return paint(Style(photo, labels), layout)


def measure(options: Options) -> Iterator[Finding]:
    analyses, ratios, obedience, peer = [], [], [], None
    times: list[list[float]] = []
    cases = layout_cases(options)
    options.progress("Compiling kernels")
    _paint_anew(*(image[::8, ::8] for image in next(iter(cases))))
    with empty_cache():
        for photo, labels, layout in cases:
            options.progress("Painting")
            analyses.append(seconds_for(partial(Style, photo, labels)))
            again = partial(_paint_anew, photo, labels, layout)
            painting = again()
            times += in_turn(1 if options.quick else options.repeats, again)
            if len(times) == 1:
                yield Pictures(
                    "A still", {"Photo": photo, "Layout": layout, "Result": painting.image}
                )
            ratios.append(detail_ratio(painting.image, photo))
            if labels.shape == photo.shape:
                obedience.append(
                    (apply_coordinates(painting.coordinates, labels) == layout).all(axis=2).mean()
                )
            if peer is None and (program := shutil.which("ebsynth")):
                options.progress("ebsynth")
                peer = ebsynth_seconds(program, (photo, labels, layout))
            if options.quick:
                break

    count = len(times)
    yield Figure.of("Analysis, median", analyses, "s", at_most=5)
    baseline = f"ebsynth, first case: {peer:.1f} s" if peer else "no ebsynth on PATH"
    slowest = max(times, key=statistics.median)
    yield Figure.of(
        f"Paint, analysis cached, slowest of {count}", slowest, "s", baseline, at_most=1
    )
    if peer:
        yield Figure.of("Speed over ebsynth", (peer / own for own in times[0]), "x", at_least=40)
    yield Figure("Lowest detail ratio", min(ratios), "", at_least=0.85)
    yield Figure("Highest detail ratio", max(ratios), "", at_most=1.25)
    if obedience:
        yield Figure(
            "Pixels from the label asked for, lowest", 100 * min(obedience), "%", at_least=90
        )
