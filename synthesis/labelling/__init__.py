"""A photo's label map from a few strokes."""

from synthesis.labelling.labeller import UNMARKED, Labeller
from synthesis.labelling.scribbles import LABEL_COLOURS, read_scribbles

__all__ = ["LABEL_COLOURS", "UNMARKED", "Labeller", "read_scribbles"]
