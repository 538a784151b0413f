"""What shows through glass: dim rooms, curtains and blinds."""

import numpy as np

from assets.facades.canvas import Box, Canvas, Field, Shape, mix, rgb

VEILED_GLASS = 0.68  # the mask where fabric hangs behind the pane
ROOMS = tuple(map(rgb, ("#1b1d1f", "#24221f", "#202428", "#2c2822", "#17191b")))
FABRICS = tuple(
    map(rgb, ("#d5d2c8", "#cfc8b6", "#c6c8c6", "#d9d6cf", "#bdb09a", "#a5abae", "#d0cdc4"))
)
DRAPES = (*FABRICS, rgb("#8a6f58"), rgb("#7d5550"), rgb("#6c7872"))
SKY = rgb("#9aa8b4")
LAMP = rgb("#e9dfc2")


def paint_room(canvas: Canvas, pane: Shape, box: Box, relief: float, office: bool) -> None:
    """Fill `pane`, whose bounds are `box`, with a room and whatever is drawn across it."""
    rng, size = canvas.rng, pane.cover.shape
    up = np.clip((pane.y - box.bottom) / box.height, 0, 1)
    across = np.clip((pane.x - box.left) / box.width, 0, 1)
    colour: Field = canvas.pick(ROOMS) * room_tone(canvas, pane, box)[..., None]
    if office and canvas.chance(0.3):
        colour = mix(colour, LAMP, 0.6 * ceiling_lights(canvas, pane, box)[..., None])

    veil, fabric = np.zeros(size, np.float32), canvas.pick(FABRICS)
    folds = canvas.noise(size, 0.035, 2.5)
    tone = 0.92 + 0.075 * folds
    kind = rng.random()
    if kind < (0.5 if office else 0.3):
        hem = box.top - box.height * rng.uniform(0.15, 0.8)
        veil = veil + 0.92 * canvas.step(pane.y - hem)
        slats = canvas.lines(pane.y, 3 / canvas.grid.scale, 0.02) * canvas.pick((0.0, 0.2))
        tone = rng.uniform(0.75, 1.0) - slats - 0.25 * canvas.line(pane.y - hem - 0.02, 0.03)
    elif not office and kind < 0.62:
        fabric = canvas.pick(DRAPES)
        gather = 1 - canvas.pick((0.0, 0.0, 0.1, 0.2, 0.55)) * np.clip((1 - up) / 0.65, 0, 1) ** 2
        left, right = rng.uniform(0.18, 0.46, 2)
        edge = np.maximum(left * gather - across, right * gather - (1 - across))
        veil = 0.9 * canvas.step(edge * box.width)
    elif not office and kind < 0.84:
        parting = canvas.line(pane.x - box.x - rng.normal(0, 0.1), rng.uniform(0, 0.14))
        veil = np.clip(rng.uniform(0.45, 0.8) + 0.06 * folds, 0, 1) * (1 - 0.85 * parting)
    colour = mix(colour, fabric * tone[..., None], veil[..., None])

    # A trace of the overcast sky, wavering as old glass does; the renderer adds the rest.
    ripple = canvas.noise(size, 0.3, 0.45)
    skyline = np.clip((up - rng.uniform(-0.1, 0.9)) * 7 + 0.9 * ripple, 0, 1)
    sheen = rng.uniform(0.03, 0.13) + 0.06 * up + rng.uniform(0.05, 0.36) * skyline
    glass = mix(1.0, VEILED_GLASS, np.minimum(veil / 0.7, 1))
    canvas.paint(
        pane, mix(colour, SKY, sheen[..., None]), relief, glass=glass, clear=0.35 * (1 - up**6)
    )


def room_tone(canvas: Canvas, pane: Shape, box: Box) -> Field:
    """(h, w) brightness of a room: a paler ceiling and side wall, and furniture near the sill."""
    rng = canvas.rng
    up = (pane.y - box.bottom) / box.height
    tone = 1 + 0.1 * canvas.noise(pane.cover.shape, 0.3) + 0.4 * (up > rng.uniform(0.65, 0.9))
    tone = tone + rng.uniform(-0.3, 0.5) * canvas.step(pane.x - rng.uniform(box.left, box.right))
    for _ in range(round(2 * box.width)):
        piece = canvas.line(pane.x - rng.uniform(box.left, box.right), rng.uniform(0.1, 0.5))
        tone = tone + rng.uniform(-0.4, 0.9) * piece * (up < rng.uniform(0.08, 0.35))
    return np.maximum(tone, 0.3).astype(np.float32)


def ceiling_lights(canvas: Canvas, pane: Shape, box: Box) -> Field:
    """(h, w) coverage of rows of strip lights that shrink with distance."""
    lights = np.zeros_like(pane.cover)
    for drop, shrink in ((0.25, 1.0), (0.48, 0.75), (0.63, 0.55)):
        row = canvas.line(pane.y - box.top + drop, 0.04 * shrink)
        lights += shrink * row * canvas.lines(pane.x - box.x + 0.3, 1.2 * shrink, 0.55 * shrink)
    return lights
