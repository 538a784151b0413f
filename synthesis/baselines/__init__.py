"""The other methods that Reitsamer (2008) surveys, as baselines to compare with.

Each module has its `Settings` and `synthesize(exemplar, size, settings, *, seed, tileable,
progress)`. Beyond their papers, all of them keep to the phase of the exemplar's courses.
"""

from synthesis.baselines import ashikhmin, efros_leung, hybrid, liang, wei_levoy

__all__ = ["ashikhmin", "efros_leung", "hybrid", "liang", "wei_levoy"]
