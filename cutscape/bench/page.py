"""A run as one HTML page that needs no other file. It is built as a tree, so text stays text."""

import base64
import io
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from PIL import Image

from cutscape.bench.figure import Chart, Pictures
from cutscape.bench.results import COLUMNS, Run, cells, number
from synthesis import atomic_path, to_rgb8

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_WIDTH, _PLOT_HEIGHT, _BAR_HEIGHT = 520, 200, 20
_LARGEST_PICTURE = (960, 720)
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2128; max-width: 1120px; margin: 2em auto;
       padding: 0 1em }
dl { display: flex; flex-wrap: wrap; gap: .6em 2em } dt { font-size: 12px; color: #656d76 }
dd { margin: 0; font-weight: 600 }
h2 { margin-top: 1.8em } nav a { margin-right: 1em }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; padding: .25em .7em .25em 0; border-bottom: 1px solid #dde1e6 }
td:nth-child(2) { white-space: nowrap } .missed td:last-child { color: #b42318; font-weight: 600 }
.note { background: #fff6dd; padding: .6em 1em }
.charts { display: flex; flex-wrap: wrap; gap: 0 2em } .row { display: flex; gap: .5em }
.row figure { flex: 1; margin: 0 } figure { margin: 1em 0 } figcaption { font-size: 13px }
img { width: 100% } svg { max-width: 100%; font-size: 12px }
"""


def _add(parent: Element, tag: str, text: object = None, **attributes: object) -> Element:
    named = {key.rstrip("_").replace("_", "-"): str(value) for key, value in attributes.items()}
    child = ElementTree.SubElement(parent, tag, named)
    child.text = None if text is None else str(text)
    return child


def write_page(path: Path, run: Run) -> None:
    page = Element("html", lang="en")
    head, body = _add(page, "head"), _add(page, "body")
    _add(head, "meta", charset="utf-8")
    _add(head, "meta", name="viewport", content="width=device-width")
    _add(head, "title", "Cutscape benchmark")
    _add(head, "style", _STYLE)
    _add(body, "h1", "Cutscape benchmark")
    machine = _add(body, "dl")
    for key, value in run.machine.items():
        entry = _add(machine, "div")
        _add(entry, "dt", key.replace("_", " "))
        _add(entry, "dd", value)
    if run.machine.get("software_renderer"):
        _add(
            body,
            "p",
            "This is a software renderer: trust the ratios more than the times.",
            class_="note",
        )
    if run.quick:
        _add(
            body,
            "p",
            "A quick run: its cases are smaller than those of the targets.",
            class_="note",
        )
    links = _add(body, "nav")
    for suite, findings in run.suites.items():
        _add(links, "a", suite, href=f"#{suite}")
        _add(body, "h2", suite, id=suite)
        charts, table = _add(body, "div", class_="charts"), _add(body, "table")
        header = _add(table, "tr")
        for column in COLUMNS:
            _add(header, "th", column)
        for figure in run.figures(suite):
            row = _add(table, "tr", class_="missed" * (figure.met is False))
            for cell in cells(figure):
                _add(row, "td", cell)
        for finding in findings:
            if isinstance(finding, Chart):
                _chart(charts, finding)
            elif isinstance(finding, Pictures):
                _pictures(body, finding)
    text = "<!doctype html>\n" + ElementTree.tostring(page, "unicode", method="html")
    with atomic_path(path) as scratch:
        scratch.write_text(text, "utf-8", errors="replace")


def _chart(parent: Element, chart: Chart) -> None:
    figure = _add(parent, "figure")
    _add(_add(figure, "figcaption"), "b", f"{chart.title}, {chart.unit}")
    lines = {name: value for name, value in chart.values.items() if isinstance(value, list)}
    bars = {name: value for name, value in chart.values.items() if not isinstance(value, list)}
    height = _PLOT_HEIGHT + 44 if lines else _BAR_HEIGHT * len(bars)
    svg = _add(figure, "svg", width=_WIDTH, viewBox=f"0 0 {_WIDTH} {height}", role="img")
    if lines:
        _lines(svg, lines)
    longest = max(bars.values(), default=0) or 1
    for row, (name, value) in enumerate(bars.items()):
        y, length = _BAR_HEIGHT * row, (_WIDTH - 220) * value / longest
        _add(svg, "text", name, x=144, y=y + 14, text_anchor="end")
        _add(svg, "rect", x=150, y=y + 3, width=f"{length:.1f}", height=14, fill=_COLOURS[0])
        _add(svg, "text", number(value), x=f"{156 + length:.1f}", y=y + 14)


def _lines(svg: Element, lines: Mapping[str, list[float]]) -> None:
    left, top, highest = 44, 10, max(max(values) for values in lines.values()) or 1
    for share in (0, 0.25, 0.5, 0.75, 1):
        y = top + _PLOT_HEIGHT * (1 - share)
        _add(svg, "line", x1=left, x2=_WIDTH, y1=y, y2=y, stroke="#dde1e6")
        _add(svg, "text", number(share * highest), x=left - 5, y=y + 4, text_anchor="end")
    for index, (name, values) in enumerate(lines.items()):
        colour = _COLOURS[index % len(_COLOURS)]
        xs, ys = (
            np.linspace(left, _WIDTH, len(values)),
            top + _PLOT_HEIGHT * (1 - np.divide(values, highest)),
        )
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
        _add(svg, "polyline", points=points, fill="none", stroke=colour, stroke_width=1.5)
        x = left + index * (_WIDTH - left) // len(lines)
        _add(svg, "text", f"\N{EM DASH} {name}", x=x, y=top + _PLOT_HEIGHT + 22, fill=colour)


def _pictures(parent: Element, pictures: Pictures) -> None:
    _add(parent, "h4", pictures.title)
    row = _add(parent, "div", class_="row")
    for caption, pixels in pictures.images.items():
        image, data = Image.fromarray(to_rgb8(pixels)), io.BytesIO()
        image.thumbnail(_LARGEST_PICTURE, Image.Resampling.LANCZOS)
        image.save(data, "JPEG", quality=92, subsampling=0)
        figure = _add(row, "figure")
        source = "data:image/jpeg;base64," + base64.b64encode(data.getvalue()).decode()
        _add(figure, "img", src=source, alt=caption)
        _add(figure, "figcaption", caption)
