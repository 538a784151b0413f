"""The side panel's tab for the film camera."""

from dataclasses import replace
from typing import Any

from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from cutscape.editors.shell.workspace import Workspace
from cutscape.editors.widgets import choice, hint, slider, tip
from engine import Pose
from engine.scene.camera_path import exact_frame_rate
from engine.window import theme

FORMATS = {
    "720p": (1280, 720),
    "1080p": (1920, 1080),
    "4K UHD": (3840, 2160),
    "2K flat, 1.85": (1998, 1080),
    "2K scope, 2.39": (2048, 858),
    "4:3": (1440, 1080),
    "Square": (1080, 1080),
    "Upright": (1080, 1920),
}
FRAME_RATES = {
    f"{n:g}": exact_frame_rate(n) for n in (23.976, 24, 25, 29.97, 30, 48, 50, 59.94, 60)
}
_SENSORS_MM = {
    "65 mm": (54.12, 25.58),
    "Full frame": (36.0, 24.0),
    "Super 35": (24.89, 18.66),
    "Four Thirds": (17.3, 13.0),
    "Super 16": (12.52, 7.41),
}
_SHARED = ("field_of_view", "sensor_height", "f_stop", "shutter")


def film_settings(work: Workspace[Any]) -> None:
    work.film = choice("Format", work.film, FORMATS, "{} x {}".format(*work.film))
    tip("The picture's size. The view has its shape.")
    rate = work.shot.frame_rate
    if (wanted := choice("Frame rate", rate, FRAME_RATES, f"{rate:g}")) != rate:
        work.shot.set_frame_rate(wanted)


def camera_tab(work: Workspace[Any], picking: str | None) -> str | None:
    """Returns what the next click in the view is to set."""
    shot, before = work.shot, work.viewer.pose
    film_settings(work)
    if shot.on_key:
        hint(f"Changes go into key {(shot.selected or 0) + 1}.")
    else:
        hint("Not on a key: add or update one to keep changes.", colour=theme.ACCENT)
    pose = _lens(before, work.film[0] / work.film[1])
    imgui.separator_text("Aim")
    roll = slider("Roll", pose.roll, -180, 180, "%.1f\N{DEGREE SIGN}")
    tip("Clockwise. Ctrl+click any slider to type its value.")
    picking = _picker(
        "Look at...", "target", picking, "The camera then turns to keep it in the middle"
    )
    imgui.same_line()
    imgui.begin_disabled(pose.target is None)
    pose = replace(
        pose, roll=roll, target=None if imgui.button("Clear the target") else pose.target
    )
    imgui.end_disabled()

    imgui.separator_text("Focus and shutter")
    _, shallow = imgui.checkbox("Depth of field", pose.f_stop is not None)
    imgui.same_line()
    picking = _picker("Focus on...", "focus", picking, "It is then the sharpest")
    imgui.begin_disabled(not shallow)
    f_stop = slider("Aperture", pose.f_stop or 2.0, 0.5, 22, "f/%.1f", logarithmic=True)
    focus = slider("Distance", pose.focus, 0.3, 5000, "%.1f m", logarithmic=True)
    imgui.end_disabled()
    shutter = slider(
        "Shutter", pose.shutter, 0, 360, "%.0f\N{DEGREE SIGN}" if pose.shutter else "no blur"
    )
    tip("Motion blur, in renders only. 180 degrees is usual for film.")
    pose = replace(
        pose,
        f_stop=f_stop if shallow else None,
        focus_distance=pose.focus_distance if focus == pose.focus else focus,
        shutter=shutter,
    )
    if pose != before:
        shot.adjust(pose)
    imgui.begin_disabled(not shot.keys)
    if imgui.button("Use this lens for every key", imgui.ImVec2(-1, 0)):
        shot.share(**{name: getattr(pose, name) for name in _SHARED})
    imgui.end_disabled()
    tip("Its focal length, sensor, aperture and shutter")
    return picking


def _lens(pose: Pose, aspect: float) -> Pose:
    imgui.separator_text("Lens")
    # The picture is the largest of its shape that the sensor holds.
    heights = {name: round(min(h, w / aspect), 2) for name, (w, h) in _SENSORS_MM.items()}
    height = choice(
        "Sensor", pose.sensor_height, heights, f"Custom, {pose.sensor_height:.4g} mm high"
    )
    tip("With a smaller sensor, the same lens sees less")
    length = slider("Focal length", pose.focal_length, 10, 300, "%.0f mm", logarithmic=True)
    if (height, length) == (pose.sensor_height, pose.focal_length):
        return pose
    return replace(pose, sensor_height=height).with_focal_length(min(length, 50 * height))


def _picker(label: str, kind: str, picking: str | None, effect: str) -> str | None:
    if imgui.button(
        f"{icons.ICON_FA_CROSSHAIRS} {'Cancel' if picking == kind else label}###{kind}"
    ):
        picking = None if picking == kind else kind
    tip(f"Click on something in the picture. {effect}.")
    return picking
