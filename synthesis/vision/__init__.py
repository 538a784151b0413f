"""Any photo made into a source: a facade from a snapshot, and a landscape's labels."""

from synthesis.vision.heads import PARTS
from synthesis.vision.landscape_labels import label_landscape
from synthesis.vision.snapshot import NoFacadeError, PreparedFacade, prepare_facade

__all__ = ["PARTS", "NoFacadeError", "PreparedFacade", "label_landscape", "prepare_facade"]
