"""A volcano in a lake, drawn with three shapes and painted in the alpine style.

python examples/03_paint_a_layout.py
"""

import numpy as np

from assets.styles import paint_style
from synthesis import write_image
from synthesis.guided import STANDARD_LABELS, Style, paint

y, x = np.indices((640, 1152))
layout = np.full((640, 1152, 3), STANDARD_LABELS["sky"], np.uint8)
layout[y > 330 - 220 * np.exp(-(((x - 600) / 260) ** 2))] = STANDARD_LABELS["rock"]
layout[y > 330 + 25 * np.sin(x / 170)] = STANDARD_LABELS["trees"]
layout[y > 420] = STANDARD_LABELS["grass"]
layout[np.hypot((x - 700) / 420, (y - 500) / 50) < 1] = STANDARD_LABELS["water"]

write_image("out/layout.png", layout)
write_image("out/painting.png", paint(Style(*paint_style("alpine")), layout).image)
