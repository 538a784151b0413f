"""Gullies and spurs as noise, in place of a simulation, so that an edit changes only its own land.

Each octave is a Gabor noise whose stripes run downhill, on the slope that the octaves before it
have left. So gullies branch, and level ground stays level.
"""

import math

import numpy as np
from numpy.typing import NDArray

from engine.kernels import kernel
from scenes.terrain.noise import hashed, value_noise

_Floats = NDArray[np.float32]
_DEPTH = 0.105  # of a gully, over its wavelength
_KNOBS = 0.075  # the same, of the bumps that make a crest ragged
_SAMPLES_A_WAVE = 2.2
_ROOM = 0.2  # that a wave needs, over its length


@kernel(fastmath=True)
def _gullies(
    x: _Floats,
    y: _Floats,
    east: _Floats,
    north: _Floats,
    strength: _Floats,
    spacing: _Floats,
    room: _Floats,
    longest: float,
    seed: int,
    out: _Floats,
) -> None:
    for n in range(len(out)):
        slope_x, slope_y, total, wave, octave = float(east[n]), float(north[n]), 0.0, longest, seed
        while strength[n] > 0.01 and wave > _SAMPLES_A_WAVE * spacing[n] * 0.7:
            weight = strength[n] * min(wave / (_SAMPLES_A_WAVE * spacing[n]) - 0.7, 1.0)
            weight *= min(room[n] / (_ROOM * wave), 1.0) ** 1.5  # an outcrop has small crags
            steep = math.sqrt(slope_x * slope_x + slope_y * slope_y) + 1e-6
            across_x, across_y = slope_y / steep, -slope_x / steep
            u, v = (0.8 * x[n] + 0.6 * y[n]) / wave, (0.8 * y[n] - 0.6 * x[n]) / wave
            along_u, along_v = 0.8 * across_x + 0.6 * across_y, 0.8 * across_y - 0.6 * across_x
            i, j = math.floor(u), math.floor(v)
            height = rise = 0.0
            for corner in range(4):
                ci, cj = i + corner % 2, j + corner // 2
                a, b = 1 - abs(u - ci), 1 - abs(v - cj)
                share = a * a * (3 - 2 * a) * b * b * (3 - 2 * b)
                phase = (u - ci) * along_u + (v - cj) * along_v + hashed(ci, cj, octave)
                phase -= math.floor(phase) + 0.5
                height += share * (1 - 4 * abs(phase))  # a triangle wave has sharp crests
                rise -= share * 20 * phase * (1 - 2 * abs(phase))
            depth = weight * _DEPTH * min(1.6 * steep, 1.0)
            total += wave * (
                depth * height + weight * _KNOBS * value_noise(1.3 * u, 1.3 * v, ~octave)
            )
            slope_x, slope_y = slope_x + depth * rise * across_x, slope_y + depth * rise * across_y
            wave, octave = wave / 2.05, octave + 1
        out[n] = room[n] * math.tanh(total / room[n])


def erosion(
    points: tuple[_Floats, _Floats],
    slopes: tuple[_Floats, _Floats],
    strength: _Floats,
    spacing: _Floats,
    room: _Floats,
    longest: float,
    seed: int,
) -> _Floats:
    """Metres to add at `points`, where the land rises by `slopes` to the east and the north.

    `strength` is 1 for crags. Waves run from `longest` metres down to what `spacing` can hold.
    Nothing moves by more than `room` metres, which is positive.
    """
    out = np.empty(strength.shape, np.float32)
    fields = *points, *slopes, strength, spacing, room
    flat = (np.asarray(one, np.float32).ravel() for one in fields)
    _gullies(*flat, float(longest), 16 * seed, out.reshape(-1))
    return out
