"""Seeded procedural painters for ground and roof materials, foliage, clouds and the countryside.

Images are sRGB with a top-left origin. They hold cavity shading, as under an overcast sky, and
no sunlight.
"""

from assets.materials.catalogue import MATERIAL_METRES, paint_material, paint_pieces
from assets.materials.clouds import paint_clouds
from assets.materials.countryside import paint_countryside
from assets.materials.foliage import paint_foliage

__all__ = [
    "MATERIAL_METRES",
    "paint_clouds",
    "paint_countryside",
    "paint_foliage",
    "paint_material",
    "paint_pieces",
]
