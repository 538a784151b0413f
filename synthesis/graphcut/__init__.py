"""Graphcut textures (Reitsamer 2008, 3.1 and 3.3), and filling and joining by the same cuts."""

from synthesis.graphcut.filling import FillSettings, fill
from synthesis.graphcut.joining import JoinSettings, join, side_by_side
from synthesis.graphcut.texture import GraphcutSettings, synthesize

__all__ = [
    "FillSettings",
    "GraphcutSettings",
    "JoinSettings",
    "fill",
    "join",
    "side_by_side",
    "synthesize",
]
