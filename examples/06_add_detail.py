"""Cobbles reduced 4 times: enlarged by bicubic filtering, restored from other stones, and true.

python examples/06_add_detail.py
"""

import numpy as np
from PIL import Image

from assets.materials import paint_material
from synthesis import write_image
from synthesis.constrained import add_detail

cobbles = paint_material("cobbles")
original, sample = cobbles[:256, :256], cobbles[:, 256:]
small = Image.fromarray(original).resize((64, 64))

restored = add_detail(np.asarray(small), [sample], zoom=4).image
gap = np.full((256, 4, 3), 255, np.uint8)
write_image("out/detail.jpg", np.hstack([small.resize((256, 256)), gap, restored, gap, original]))
