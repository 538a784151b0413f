"""Stills from layouts: time, sharpness and obedience, beside ebsynth where it is installed."""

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
from cutscape.bench.layouts import layout_cases, race_ebsynth
from cutscape.bench.processes import BASELINE, Race
from synthesis import (
    apply_coordinates,
    detail_ratio,
)
from synthesis.guided import Painting, Style, paint


def _paint_anew(photo: NDArray[Any], labels: NDArray[Any], layout: NDArray[Any]) -> Painting:
    return paint(Style(photo, labels), layout)


def measure(options: Options) -> Iterator[Finding]:
    analyses, ratios, obedience = [], [], []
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
            if options.quick:
                break

    count = len(times)
    yield Figure.of("Analysis, median", analyses, "s", at_most=5)
    slowest = max(times, key=statistics.median)
    yield Figure.of(f"Paint, analysis cached, slowest of {count}", slowest, "s", at_most=1)
    if not options.quick:
        race = Race("Paint", options, {"ebsynth": 80, BASELINE: 2.8}, keeps_analysis=True)
        yield from race_ebsynth(race, next(iter(cases)))
    yield Figure("Lowest detail ratio", min(ratios), "", at_least=0.85)
    yield Figure("Highest detail ratio", max(ratios), "", at_most=1.25)
    if obedience:
        yield Figure(
            "Pixels from the label asked for, lowest", 100 * min(obedience), "%", at_least=90
        )
