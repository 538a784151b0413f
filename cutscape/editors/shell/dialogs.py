"""A scene's dialogs: files, rendering and exporting, the keys, and work that was left unsaved."""

import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from imgui_bundle import imgui

from cutscape.editors.file_field import OPENABLE, FileBrowser, typed_path
from cutscape.editors.shell.camera_tab import film_settings
from cutscape.editors.shell.workspace import Workspace
from cutscape.editors.widgets import (
    LABEL_POINTS,
    choice,
    dialog,
    hint,
    primary_button,
    show_picture,
    tip,
)
from cutscape.options import unused_path
from cutscape.output.frames import PASSES
from engine.window import theme
from scenes import write_camera_path
from synthesis import InputError

_RENDERS = {
    "Video, MP4": ".mp4",
    "Frames, PNG": "/",
    "Frames, multilayer EXR": "/frame.####.exr",
    "This view, PNG": ".png",
    "This view, multilayer EXR": ".exr",
}
_STILLS = (".png", ".exr")
_EXPORTS = {
    "The scene, glTF": ("--export", ".glb"),
    "The camera, glTF": ("--export-camera", ".glb"),
    "The camera, .chan": ("--export-camera", ".chan"),
    "The camera's keys, TOML": ("", ".toml"),
    "Cut-table kit": ("--export-kit", "/"),
}
_QUALITIES = {name.capitalize(): name for name in ("low", "medium", "high")}
_CAMERAS = (".chan", ".glb", ".gltf", ".toml")


class Dialogs:
    """One at a time. `keys` gives the lines of help."""

    def __init__(
        self,
        work: Workspace[Any],
        open_file: Callable[[Path], None],
        import_camera: Callable[[Path], None],
        keys: Callable[[], list[str]],
    ) -> None:
        self._work, self._keys, self._browser = work, keys, FileBrowser()
        self._kind, self._export = ".mp4", next(iter(_EXPORTS.values()))
        self._quality, self._passes = "low" if work.viewer.gpu.is_software else "high", False
        self._name = self._fault = ""
        self._bodies: dict[str, Callable[[], bool]] = {
            "Open": partial(self._choose, open_file, OPENABLE),
            "Import camera": partial(self._choose, import_camera, _CAMERAS),
            "Save as": self._save_as,
            "Render": self._render,
            "Export": self._export_options,
            "Keys": self._show_keys,
            "Unsaved work": self._offer,
            "Stop the render?": self._confirm,
        }

    def draw(self, wanted: str | None) -> None:
        if wanted:
            names = {
                "Render": _fresh("shot", self._kind),
                "Export": _fresh("export", self._export[1]),
            }
            self._name, self._fault = names.get(wanted, str(self._work.file)), ""
            self._work.outcome = ""
            imgui.open_popup(wanted)
        for title, body in self._bodies.items():
            dialog(title, body, 720 if title == "Keys" else 460)

    def _choose(self, then: Callable[[Path], None], suffixes: tuple[str, ...]) -> bool:
        if file := self._browser.draw(suffixes):
            then(file)
        return bool(file)

    def _act(self, label: str, action: Callable[[Path], object], suffix: str) -> bool:
        """The name's field and the buttons. Returns whether the action was taken."""
        flags = imgui.InputTextFlags_.enter_returns_true.value
        imgui.set_next_item_width(-LABEL_POINTS)
        entered, name = imgui.input_text("To", self._name, flags)
        if name != self._name:
            self._name, self._fault = name, ""
        tip(f"In {Path.cwd()}, unless it names another folder")
        if self._fault:
            hint(self._fault, colour=theme.WARNING)
        imgui.spacing()
        entered |= imgui.is_key_pressed(imgui.Key.enter, False) and not imgui.is_window_appearing()
        name = self._name.strip()
        file = typed_path(name)
        file = (
            file.with_suffix(suffix)
            if file.name and "/" not in suffix and not file.suffix
            else file
        )
        if replaces := os.path.isfile(file) and file != self._work.saved_to:  # noqa: PTH113
            hint("That file exists.", colour=theme.WARNING)
        if primary_button("Replace it" if replaces else label, (120, 0)) or (
            entered and not replaces
        ):
            try:
                if not name:
                    raise InputError("Give a name")
                action(file)
            except (InputError, OSError) as error:
                self._fault = str(error)
            else:
                return True
        imgui.same_line()
        if imgui.button("Cancel"):
            imgui.close_current_popup()
        return False

    def _save_as(self) -> bool:
        return self._act("Save", self._work.save, self._work.file.suffix)

    def _render(self) -> bool:
        work = self._work
        if work.job or work.outcome:
            return self._progress()
        imgui.push_item_width(-LABEL_POINTS)
        if (kind := choice("Output", self._kind, _RENDERS)) != self._kind:
            self._kind, self._name = kind, _fresh("shot", kind)
            self._quality = "high" if kind in _STILLS else self._quality
        film_settings(work)
        self._quality = choice("Quality", self._quality, _QUALITIES)
        imgui.pop_item_width()
        imgui.begin_disabled(kind.endswith(".exr"))
        ticked, _ = imgui.checkbox(
            "With depth, labels, normals and motion", self._passes or kind.endswith(".exr")
        )
        imgui.end_disabled()
        self._passes ^= ticked
        path = work.shot.path
        whole = f"{path.frame_count:,} frames, {path.duration:.1f} seconds"
        hint("One frame" if kind in _STILLS else whole)
        self._act("Render", self._start_render, kind)
        return False

    def _start_render(self, output: Path) -> None:
        work, still = self._work, self._kind in _STILLS
        options = ["-o", output, "--size", "{}x{}".format(*work.film), "--quality", self._quality]
        options += ["--passes", ",".join(PASSES)] * self._passes
        work.render(output, work.this_frame() if still else work.shot.path, *options)

    def _export_options(self) -> bool:
        work = self._work
        if work.job or work.outcome:
            return self._progress()
        kinds = {k: v for k, v in _EXPORTS.items() if work.command == "city" or v[1] != "/"}
        imgui.set_next_item_width(-LABEL_POINTS)
        if (export := choice("What", self._export, kinds)) != self._export:
            self._export, self._name = export, _fresh("export", export[1])
        self._act("Export", self._start_export, export[1])
        return False

    def _start_export(self, output: Path) -> None:
        work, (option, _) = self._work, self._export
        if option:
            work.render(
                output, work.shot.path, option, output, "--size", "{}x{}".format(*work.film)
            )
        else:
            write_camera_path(output, work.shot.path)
            work.outcome = f"Saved {output}"

    def _progress(self) -> bool:
        work = self._work
        if not (job := work.job):
            fine = work.outcome.startswith(("Saved", "Cancelled"))
            hint(work.outcome, colour=theme.TEXT if fine else theme.WARNING)
            return primary_button("Close", (120, 0)) or imgui.is_key_pressed(imgui.Key.enter, False)
        if (frame := job.preview) is not None:
            scale = min(imgui.get_content_region_avail().x / frame.shape[1], 250 / len(frame))
            show_picture(work.viewer, "render", frame, scale)
            imgui.dummy(imgui.ImVec2(1, scale * len(frame)))
        hint(job.status, colour=theme.TEXT)
        share = job.done / job.total if job.total > 1 else -imgui.get_time() / 2
        imgui.progress_bar(share, imgui.ImVec2(-1, 8), "")
        hidden = primary_button("Keep working", (120, 0))
        tip("It goes on meanwhile")
        imgui.same_line()
        if imgui.button("Cancel it"):
            job.cancel()
        return hidden

    def _show_keys(self) -> bool:
        lines = self._keys()
        half = -(-len(lines) // 2)
        if imgui.begin_table("keys", 4, imgui.TableFlags_.sizing_fixed_fit.value):
            for row in range(half):
                for line in [*lines[row::half], "\t"][:2]:
                    key, _, text = line.partition("\t")
                    imgui.table_next_column()
                    imgui.text_colored(theme.rgba(theme.ACCENT), key)
                    imgui.table_next_column()
                    imgui.text_unformatted(text)
            imgui.end_table()
        return False

    def _offer(self) -> bool:
        unsaved = self._work.unsaved
        if not (unsaved.offers and (file := unsaved.offers[0]).exists()):
            return True
        when = time.strftime("%d %B, %H:%M", time.localtime(file.stat().st_mtime))
        hint(
            f"Work on this scene from {when} was never saved. It is in {file.name}.",
            colour=theme.TEXT,
        )
        if primary_button("Restore", (120, 0)) or imgui.is_key_pressed(imgui.Key.enter, False):
            self._work.restore(file)
            return True
        imgui.same_line()
        if imgui.button("Discard"):
            unsaved.discard(file)
        imgui.same_line()
        return imgui.button("Later")

    def _confirm(self) -> bool:
        if not (job := self._work.job):
            return True
        hint(f"{job.output} is not finished. {job.status}.", colour=theme.TEXT)
        stays = primary_button("Keep rendering", (140, 0))
        imgui.same_line()
        if imgui.button("Stop it, and quit"):
            job.cancel()
            self._work.viewer.close()
        return stays


def _fresh(stem: str, ending: str) -> str:
    """A name that nothing has yet. An ending that starts with a slash makes it a folder."""
    return f"{unused_path(stem, '')}{ending}" if "/" in ending else str(unused_path(stem, ending))
