"""Constrained texture synthesis via energy minimization (Ramanarayanan and Bala, 2007)."""

from synthesis.constrained._detail import add_detail
from synthesis.constrained._enrich import enrich
from synthesis.constrained._numbers import paint_by_numbers
from synthesis.constrained._settings import Constraint, Minimized, Settings
from synthesis.constrained._sheet import stack_sources
from synthesis.constrained._still import finish_still
from synthesis.constrained._synthesize import synthesize
from synthesis.constrained._transfer import transfer

__all__ = [
    "Constraint",
    "Minimized",
    "Settings",
    "add_detail",
    "enrich",
    "finish_still",
    "paint_by_numbers",
    "stack_sources",
    "synthesize",
    "transfer",
]
