"""Architectural textures from reassembled strips (Lefebvre, Hornus and Lasram, 2010)."""

from synthesis.facade.analysis import FacadeHints
from synthesis.facade.assembler import MAX_SIDE, FacadeSettings
from synthesis.facade.assembly import Facade
from synthesis.facade.control import FacadeControl, Pin
from synthesis.facade.opaque import OpaquePart
from synthesis.facade.packing import CutTables
from synthesis.facade.rectification import rectify
from synthesis.facade.rhythm import estimate_periods
from synthesis.facade.synthesizer import FacadeSynthesizer

__all__ = [
    "MAX_SIDE",
    "CutTables",
    "Facade",
    "FacadeControl",
    "FacadeHints",
    "FacadeSettings",
    "FacadeSynthesizer",
    "OpaquePart",
    "Pin",
    "estimate_periods",
    "rectify",
]
