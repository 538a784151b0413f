"""Image-mesh analogies: bricks, setts and tiles, laid anew in any arrangement.

Dischler and Zara 2006. `synthesize` is `analyse` (once, and cached), `arrange` and `rasterize`.
`tiles_of`, `fit_triangles` and `colour` are what another rasterizer needs.
"""

from synthesis.textons.analysis import Textons, analyse
from synthesis.textons.arranging import arrange
from synthesis.textons.fitting import fit_triangles, tiles_of
from synthesis.textons.layout import Layout
from synthesis.textons.raster import colour, rasterize
from synthesis.textons.settings import ARRANGEMENTS, NoTextonsError, TextonSettings
from synthesis.textons.synthesis import synthesize

__all__ = [
    "ARRANGEMENTS",
    "Layout",
    "NoTextonsError",
    "TextonSettings",
    "Textons",
    "analyse",
    "arrange",
    "colour",
    "fit_triangles",
    "rasterize",
    "synthesize",
    "tiles_of",
]
