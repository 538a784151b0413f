"""A frame and its passes as one multilayer OpenEXR file, with the camera in its header."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutscape.output.passes import SKY_METRES
from engine import Camera, FramePasses, Moment
from synthesis.image.writing import write_layers

_REC_709 = (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329)


def write_exr(
    path: Path,
    radiance: NDArray[np.float32],
    passes: FramePasses,
    moment: Moment,
    frame_rate: float,
) -> None:
    channels: dict[str, NDArray[Any]] = {
        **dict(zip("RGB", np.moveaxis(radiance.astype(np.float16), 2, 0), strict=True)),
        "A": np.ones(passes.depth.shape, np.float16),
        "Z": np.minimum(passes.depth, SKY_METRES),
        **{f"N.{axis}": passes.normals[..., n].astype(np.float16) for n, axis in enumerate("XYZ")},
        # As compositors have them: to where the surface was, with y up.
        "backward.u": -passes.motion[..., 0],
        "backward.v": passes.motion[..., 1],
        "label.id": passes.labels.astype(np.float16),
    }
    size = radiance.shape[1], radiance.shape[0]
    header = {"chromaticities": _REC_709, "time": moment.time} | _camera(moment, size)
    header["FramesPerSecond"] = Fraction(frame_rate).limit_denominator(1001)
    if moment.pose.shutter:
        header["ExposureTime"] = moment.pose.shutter / 360 / frame_rate
    write_layers(path, channels, header)


def _camera(moment: Moment, size: tuple[int, int]) -> dict[str, Any]:
    """OpenEXR's standard attributes. Its matrices take row vectors."""
    pose = moment.pose
    to_camera = np.eye(4)
    to_camera[:3, :3] = np.transpose(pose.axes())
    to_camera[3, :3] = -np.array(pose.position) @ to_camera[:3, :3]
    clip = Camera.perspective(pose, size, 0.1, SKY_METRES).view_projection
    to_picture = np.array([(0.5, 0, 0, 0), (0, -0.5, 0, 0), (0, 0, 0.5, 0), (0.5, 0.5, 0.5, 1)])
    return {
        "worldToCamera": to_camera,
        "worldToNDC": clip @ to_picture,
        "nominalFocalLength": pose.focal_length,
        "sensorOverallDimensions": (pose.sensor_height * size[0] / size[1], pose.sensor_height),
        "fieldOfView": float(pose.field_of_view),
    } | ({"FNumber": float(pose.f_stop), "focus": float(pose.focus)} if pose.f_stop else {})
