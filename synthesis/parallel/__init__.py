"""Parallel controllable texture synthesis (Lefebvre and Hoppe 2005; Reitsamer 2008, 3.2).

`analyse` an exemplar once, then ask for any window of its infinite texture. The same passes run
in fragment shaders in `scenes.materials`. All their arithmetic is on whole numbers, so the two
agree on every pixel.
"""

from synthesis.parallel.analysis import Analysis, Level, analyse
from synthesis.parallel.plan import Stage
from synthesis.parallel.settings import Settings
from synthesis.parallel.synthesizer import Synthesizer, synthesize

__all__ = ["Analysis", "Level", "Settings", "Stage", "Synthesizer", "analyse", "synthesize"]
