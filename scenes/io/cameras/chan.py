"""`.chan` files, as Nuke and Blender write them.

A line is a frame: its number, x, y, z with y up, degrees about x, y and z in the order ZXY, and
the vertical field of view. What else a frame needs to come back the same goes in `NAME.chan.json`.
"""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from engine import CameraPath, Moment, Pose
from engine.scene.camera_path import USUAL_FRAME_RATE
from scenes.io.cameras.sampled import Extras, extras_of, sampled_path
from scenes.io.file_model import validated
from scenes.io.gltf_writer import Z_TO_Y
from scenes.io.text import decode, parse_json, read_bytes
from synthesis import InputError, atomic_path

_MEGABYTES = 32
_COLUMNS = "frame, x, y, z, three angles, and the field of view"


def sidecar_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")


def write(path: Path, moments: Sequence[Moment], frame_rate: float) -> None:
    lines = []
    for number, moment in enumerate(moments):
        pose = moment.pose
        values = *(pose.position @ Z_TO_Y), pose.pitch, -pose.yaw, -pose.roll, pose.field_of_view
        lines.append("\t".join([str(number), *(f"{value + 0.0:.10f}" for value in values)]))
    extras = extras_of(moments, frame_rate)
    implied = frame_rate == USUAL_FRAME_RATE and all(
        len(frame) == 1 and abs(frame["time"] * frame_rate - number) < 1e-6
        for number, frame in enumerate(extras["frames"])
    )
    with atomic_path(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n")
        if not implied or sidecar_of(path).exists():  # an older one would no longer fit
            with atomic_path(sidecar_of(path)) as beside:
                beside.write_text(json.dumps(extras))


def read(path: Path, frame_rate: float | None) -> CameraPath:
    rows = np.array(_rows(path))
    extras = None
    if (sidecar := sidecar_of(path)).is_file():
        values = parse_json(sidecar, decode(sidecar, read_bytes(sidecar, _MEGABYTES)))
        extras = validated(sidecar, Extras, values)
    rate = frame_rate or (extras.frame_rate if extras else USUAL_FRAME_RATE)
    placements = np.tile(np.eye(4), (len(rows), 1, 1))
    placements[:, :3, :3] = Rotation.from_euler("zxy", rows[:, [6, 4, 5]], degrees=True).as_matrix()
    placements[:, :3, 3] = rows[:, 1:4]
    return sampled_path(path, rows[:, 0] / rate, placements, rows[:, 7], rate, extras)


def _rows(path: Path) -> list[list[float]]:
    rows: list[list[float]] = []
    for number, line in enumerate(decode(path, read_bytes(path, _MEGABYTES)).splitlines(), start=1):
        if not (words := line.partition("#")[0].split()):
            continue
        try:
            row = [float(word) for word in words]
        except ValueError:
            row = []
        if len(row) < 7 or not np.isfinite(row).all():
            raise InputError(f"{path}: line {number}: {line.strip()[:60]!r} is not {_COLUMNS}")
        if rows and row[0] <= rows[-1][0]:
            raise InputError(
                f"{path}: line {number}: frame {row[0]:g} is not after {rows[-1][0]:g}"
            )
        rows.append([*row, Pose.field_of_view][:8])
    if not rows:
        raise InputError(f"{path}: has no frames")
    return rows
