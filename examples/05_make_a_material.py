"""A tile of cobbles with its height map, and a far window of their infinite texture.

python examples/05_make_a_material.py
python examples/05_make_a_material.py --all    also every method side by side, in out/materials.jpg
"""

import sys

import numpy as np
from PIL import Image, ImageDraw

from assets.materials import paint_material
from synthesis import apply_coordinates, auto, parallel, write_image

sample = paint_material("cobbles")[:160, :160]
heights = (257 * sample.mean(axis=2)).astype(np.uint16)

tile = auto.synthesize(sample, (256, 256), tileable=True)
print(f"auto chose {tile.method}: {tile.reason}")
write_image("out/tile.png", tile.image)
write_image("out/tile_height.png", apply_coordinates(tile.coordinates, heights))
write_image("out/far.png", parallel.synthesize(sample, (384, 256), origin=(10**6, -5000)).image)

if "--all" in sys.argv:
    from synthesis import graphcut, quilting, textons, wang
    from synthesis.baselines import ashikhmin, efros_leung, hybrid, liang, wei_levoy

    methods = graphcut, parallel, textons, wang, quilting
    methods += efros_leung, wei_levoy, ashikhmin, liang, hybrid
    size = (280, 220)
    pictures = {"sample": sample, "auto": auto.synthesize(sample, size).image}
    for method in methods:
        name = method.__name__.split(".")[-1].replace("_", "-")
        pictures[name] = method.synthesize(sample, size).image
    sheet = Image.new("RGB", (4 * 288 + 8, 3 * 248 + 8), "white")
    for number, (name, picture) in enumerate(pictures.items()):
        left, top = 8 + number % 4 * 288, 28 + number // 4 * 248
        sheet.paste(Image.fromarray(picture), (left, top))
        ImageDraw.Draw(sheet).text((left, top - 21), name, "black", font_size=16)
    sheet.save("out/materials.jpg", quality=68, optimize=True)
