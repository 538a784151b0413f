"""Architectural textures from reassembled strips (Lefebvre, Hornus and Lasram, 2010)."""

from synthesis.facade._analysis import FacadeHints
from synthesis.facade._assembly import Facade
from synthesis.facade._packing import CutTables
from synthesis.facade._rhythm import estimate_periods
from synthesis.facade._synthesizer import FacadeSettings, FacadeSynthesizer

__all__ = [
    "CutTables",
    "Facade",
    "FacadeHints",
    "FacadeSettings",
    "FacadeSynthesizer",
    "estimate_periods",
]
