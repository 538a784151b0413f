"""Choosing a material method by the exemplar's regularity."""

from synthesis.auto._choice import Choice, choose_method

__all__ = ["Choice", "choose_method"]
