"""Proxy-guided texture synthesis (Bonneel, van de Panne, Lefebvre and Drettakis, 2010)."""

from synthesis.guided.labels import STANDARD_LABELS
from synthesis.guided.mixing import mix_styles
from synthesis.guided.painting import Painting, paint
from synthesis.guided.repainting import Repainter
from synthesis.guided.style import Style

__all__ = ["STANDARD_LABELS", "Painting", "Repainter", "Style", "mix_styles", "paint"]
