"""Constrained texture synthesis via energy minimization (Ramanarayanan and Bala, 2007)."""

from synthesis.constrained.detail import add_detail
from synthesis.constrained.enrichment import enrich
from synthesis.constrained.numbers import paint_by_numbers
from synthesis.constrained.restoration import restore
from synthesis.constrained.settings import Constraint, Minimized, Settings
from synthesis.constrained.sheet import stack_sources
from synthesis.constrained.still import finish_still
from synthesis.constrained.synthesis import synthesize
from synthesis.constrained.texture_transfer import transfer

__all__ = [
    "Constraint",
    "Minimized",
    "Settings",
    "add_detail",
    "enrich",
    "finish_still",
    "paint_by_numbers",
    "restore",
    "stack_sources",
    "synthesize",
    "transfer",
]
