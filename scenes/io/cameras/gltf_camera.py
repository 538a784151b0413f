"""Animated cameras in glTF. A zoom is carried by `KHR_animation_pointer`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation, Slerp

from engine import CameraPath, Moment
from engine.scene.camera_path import USUAL_FRAME_RATE, exact_frame_rate
from scenes.io.cameras.sampled import Extras, extras_of, rotations_of, sampled_path
from scenes.io.file_model import validated
from scenes.io.gltf_writer import Z_TO_Y, GltfWriter
from scenes.io.models.gltf import GltfFile
from scenes.io.models.gltf_materials import extension
from scenes.io.models.reading import faults_of
from scenes.io.toml_file import MOST_TABLES
from synthesis import InputError

_Floats = NDArray[np.float64]
_POINTER = "KHR_animation_pointer"
_CLIPPING_METRES = {"znear": 0.3, "zfar": 200_000.0}
_FRAME_RATES = (*map(exact_frame_rate, (23.976, 29.97, 47.952, 59.94)), 24, 25, 30, 48, 50, 60, 120)
_AT_REST = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def add_camera(
    writer: GltfWriter, moments: Sequence[Moment], frame_rate: float, aspect: float
) -> int:
    """Its node, which goes through `moments` as consecutive frames."""
    poses = [moment.pose for moment in moments]
    places = np.array([pose.position for pose in poses]) @ Z_TO_Y
    turns = rotations_of(poses).as_quat()
    turns[1:] *= np.cumprod(np.where((turns[1:] * turns[:-1]).sum(axis=1) < 0, -1, 1))[:, None]
    angles = np.radians([pose.field_of_view for pose in poses])
    lens = {"yfov": angles[0], "aspectRatio": aspect} | _CLIPPING_METRES
    camera = writer.add("cameras", {"name": "Camera", "type": "perspective", "perspective": lens})
    extras = {"cutscape": extras_of(moments, frame_rate)}
    node = writer.add_node(
        "Camera", None, poses[0].position, camera=camera, rotation=turns[0].tolist(), extras=extras
    )
    if len(poses) == 1:
        return node
    tracks = [({"node": node, "path": "translation"}, places)]
    tracks += [({"node": node, "path": "rotation"}, turns)]
    if np.ptp(angles):
        pointer = {writer.uses(_POINTER): {"pointer": f"/cameras/{camera}/perspective/yfov"}}
        tracks += [({"path": "pointer", "extensions": pointer}, angles)]
    times = writer.add_accessor((np.arange(len(poses)) / frame_rate).astype("f4"), bounded=True)
    samplers = [{"input": times, "output": writer.add_accessor(v.astype("f4"))} for _, v in tracks]
    channels = [{"sampler": n, "target": target} for n, (target, _) in enumerate(tracks)]
    writer.add("animations", {"name": "Shot", "samplers": samplers, "channels": channels})
    return node


def write(path: Path, moments: Sequence[Moment], frame_rate: float, aspect: float) -> None:
    writer = GltfWriter()
    writer.write(path, [add_camera(writer, moments, frame_rate, aspect)])


def read(path: Path, frame_rate: float | None) -> CameraPath:
    """The first camera that moves, or else the first, with all that its parents do."""
    with faults_of(path):
        file = GltfFile(path)
        nodes, tracks = file.tree.get("nodes", []), _tracks(file)
        rigs = [_rig(nodes, number) for number, node in enumerate(nodes) if "camera" in node]
        if not rigs:
            raise InputError(f"{path}: has no camera; export it with cameras turned on")

        def moves(rig: list[int]) -> list[_Track]:
            names = [f"/nodes/{number}/{key}" for number in rig for key in _AT_REST]
            names += [f"/cameras/{nodes[rig[-1]]['camera']}/perspective/yfov"]
            return [tracks[name] for name in names if name in tracks]

        rig = max(rigs, key=lambda rig: bool(moves(rig)))
        node = nodes[rig[-1]]
        if "perspective" not in (camera := file.tree["cameras"][node["camera"]]):
            raise InputError(f"{path}: its camera is orthographic; make it a perspective one")
        own = node["extras"].get("cutscape") if isinstance(node.get("extras"), dict) else None
        extras = validated(path, Extras, own) if own else None
        keyed = np.unique(np.concatenate([track.times for track in moves(rig)] or [np.zeros(1)]))
        rate = frame_rate or _frame_rate_of(keyed, extras)
        if (count := round((keyed[-1] - keyed[0]) * rate) + 1) > MOST_TABLES:
            raise InputError(f"{path}: has {count:,} frames; the limit is {MOST_TABLES:,}")
        times = keyed[0] + np.arange(count) / rate

        def values(name: str, usual: Any) -> _Floats:
            return tracks[name](times) if name in tracks else np.tile(usual, (count, 1)) * 1.0

        placements = np.eye(4)
        for number in rig:
            placements = placements @ _placements(nodes[number], f"/nodes/{number}", values)
        angles = values(
            f"/cameras/{node['camera']}/perspective/yfov", camera["perspective"]["yfov"]
        )
        return sampled_path(path, times, placements, np.degrees(angles[:, 0]), rate, extras)


class _Track:
    """A sampler of an animation, as a function of time. Its ends hold."""

    def __init__(self, file: GltfFile, sampler: dict[str, Any]) -> None:
        self._file, self._sampler = file, sampler

    @property
    def times(self) -> _Floats:
        return self._file.floats(self._sampler["input"])[:, 0]

    def __call__(self, times: _Floats) -> _Floats:
        keyed, values = self.times, self._file.floats(self._sampler["output"])
        times, kind = times.clip(keyed[0], keyed[-1]), self._sampler.get("interpolation", "LINEAR")
        if kind == "CUBICSPLINE":
            arriving, values, leaving = values.reshape(len(keyed), 3, -1).transpose(1, 0, 2)
        number = np.searchsorted(keyed, times + 1e-5, "right") - 1
        if kind == "STEP" or len(keyed) == 1:
            return values[number]
        if kind == "CUBICSPLINE":
            legs = [
                CubicHermiteSpline(
                    keyed[n : n + 2], values[n : n + 2], [leaving[n], arriving[n + 1]]
                )
                for n in range(len(keyed) - 1)
            ]
            return np.array(
                [legs[min(n, len(legs) - 1)](t) for n, t in zip(number, times, strict=True)]
            )
        if values.shape[1] == 4:
            return np.asarray(Slerp(keyed, Rotation.from_quat(values))(times).as_quat())
        return np.transpose([np.interp(times, keyed, column) for column in values.T])


def _tracks(file: GltfFile) -> dict[str, _Track]:
    """By the JSON pointer of what each moves. Of two that move one thing, the first counts."""
    tracks: dict[str, _Track] = {}
    for animation in file.tree.get("animations", ()):
        for channel in animation["channels"]:
            target = channel["target"]
            usual = f"/nodes/{target.get('node')}/{target['path']}"
            track = _Track(file, animation["samplers"][channel["sampler"]])
            tracks.setdefault(extension(target, _POINTER).get("pointer", usual), track)
    return tracks


def _rig(nodes: list[dict[str, Any]], number: int) -> list[int]:
    """From the root down to that node."""
    parents = {child: n for n, node in enumerate(nodes) for child in node.get("children", ())}
    rig = [number]
    while rig[-1] in parents:
        rig.append(parents.pop(rig[-1]))
    return rig[::-1]


def _placements(node: dict[str, Any], name: str, values: Callable[[str, Any], _Floats]) -> _Floats:
    place, turn, scale = (values(f"{name}/{k}", node.get(k, rest)) for k, rest in _AT_REST.items())
    matrices = np.tile(
        np.reshape(node.get("matrix", np.eye(4)), (4, 4)).T * 1.0, (len(place), 1, 1)
    )
    if "matrix" not in node:
        matrices[:, :3, :3] = Rotation.from_quat(turn).as_matrix() * scale[:, None]
        matrices[:, :3, 3] = place
    return matrices


def _frame_rate_of(keyed: _Floats, extras: Extras | None) -> float:
    """glTF has none, but a baked animation has a key on every frame."""
    if len(keyed) > 1:
        for rate in (*([extras.frame_rate] if extras else []), *_FRAME_RATES):
            frames = (keyed - keyed[0]) * rate
            if np.allclose(frames, np.arange(len(keyed)), rtol=1e-5, atol=2e-4):
                return rate
    return extras.frame_rate if extras else USUAL_FRAME_RATE
