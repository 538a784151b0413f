"""Proxy-guided texture synthesis (Bonneel, van de Panne, Lefebvre and Drettakis, 2010)."""

from synthesis.guided._labels import STANDARD_LABELS
from synthesis.guided._mixing import mix_styles
from synthesis.guided._painting import Painting, paint
from synthesis.guided._repainting import Repainter
from synthesis.guided._style import Style

__all__ = ["STANDARD_LABELS", "Painting", "Repainter", "Style", "mix_styles", "paint"]
