"""Graphcut textures (Reitsamer 2008, 3.1 and 3.3), and filling and joining by the same cuts."""

from synthesis.graphcut._texture import GraphcutSettings, synthesize

__all__ = ["GraphcutSettings", "synthesize"]
