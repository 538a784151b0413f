"""The default material method: it picks another by the exemplar's regularity, and checks its work.

`synthesize` is `analyse` and then a `Synthesizer`.
"""

from synthesis.auto.choice import Chosen, Synthesizer, synthesize
from synthesis.auto.light import even_light
from synthesis.auto.regularity import Regularity, analyse

__all__ = ["Chosen", "Regularity", "Synthesizer", "analyse", "even_light", "synthesize"]
