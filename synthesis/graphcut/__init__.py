"""Graphcut textures (Reitsamer 2008, 3.1 and 3.3), and filling and joining by the same cuts."""

from synthesis.graphcut._fill import FillSettings, fill
from synthesis.graphcut._join import JoinSettings, join, side_by_side
from synthesis.graphcut._texture import GraphcutSettings, synthesize

__all__ = [
    "FillSettings",
    "GraphcutSettings",
    "JoinSettings",
    "fill",
    "join",
    "side_by_side",
    "synthesize",
]
