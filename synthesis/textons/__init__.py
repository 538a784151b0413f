"""Image-mesh analogies: bricks, setts and tiles, laid anew in any arrangement.

Dischler and Zara 2006. `synthesize` is `analyse` (once, and cached), `arrange` and `rasterize`.
`tiles_of`, `fit_triangles` and `colour` are what another rasterizer needs.
"""

from synthesis.textons._analysis import Textons, analyse
from synthesis.textons._arranging import arrange
from synthesis.textons._fitting import fit_triangles, tiles_of
from synthesis.textons._layout import Layout
from synthesis.textons._raster import colour, rasterize
from synthesis.textons._settings import ARRANGEMENTS, NoTextonsError, TextonSettings
from synthesis.textons._synthesis import synthesize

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
