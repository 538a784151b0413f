"""A built-in exemplar and its window mask, as a long, tall block.

python examples/01_resize_a_facade.py
"""

from assets.facades import paint_exemplar
from synthesis import apply_coordinates, write_image
from synthesis.facade import FacadeSynthesizer

pixels = paint_exemplar("stone_boulevard").pixels
colour, windows = pixels[..., :3], pixels[..., 3]

facade = FacadeSynthesizer(colour, window_mask=windows).synthesize((2000, 1230))
write_image("out/facade.png", facade.render(colour))
write_image("out/facade-windows.png", apply_coordinates(facade.coordinates(), windows))
