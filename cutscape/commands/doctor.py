"""`cutscape doctor`: what works on this machine, and the cure for what does not."""

import importlib
import os
import platform
import shutil
import sys
from collections.abc import Callable, Iterator
from importlib.util import find_spec

import typer

from cutscape.terminal import say

_Finding = tuple[str, str, str]  # verdict, subject, text
_OK, _NOTE, _MISSING = "ok", "note", "MISSING"
_MODULES = {
    "numpy": "numpy",
    "scipy": "scipy",
    "numba": "numba",
    "moderngl": "moderngl",
    "pyglet": "pyglet",
    "pyrr": "pyrr",
    "trimesh": "trimesh",
    "shapely": "shapely",
    "pillow": "PIL",
}
_EXTRAS = {
    "maps": (("osmium", "pyproj", "rasterio"), "no OpenStreetMap or georeferenced terrain"),
    "vision": (("huggingface_hub", "safetensors"), "photos are read by classical methods"),
}
_SMALLEST_TEXTURE_LIMIT = 8192  # the shadow maps of the high preset


def doctor() -> None:
    """Check OpenGL and everything else that Cutscape needs."""
    checks: list[Callable[[], Iterator[_Finding]]] = [
        _packages,
        _opengl,
        _display,
        _video,
        _photos,
        _extras,
        _cache,
    ]
    healthy = True
    for check in checks:
        try:
            findings = list(check())
        except ImportError as error:
            findings = [(_MISSING, check.__name__[1:], f"{error}; run: pip install .")]
        for verdict, subject, text in findings:
            say(f"{verdict:8}{subject:10}{text}")
            healthy &= verdict != _MISSING
    if not healthy:
        raise typer.Exit(1)


def _packages() -> Iterator[_Finding]:
    yield _OK, "Python", f"{platform.python_version()} on {platform.platform(terse=True)}"
    for module in _MODULES.values():
        importlib.import_module(module)
    from importlib import metadata  # slow to import, and every command loads this module

    yield _OK, "packages", ", ".join(f"{name} {metadata.version(name)}" for name in _MODULES)


def _opengl() -> Iterator[_Finding]:
    from engine import Gpu, GraphicsError, Target

    try:
        with Gpu() as gpu:
            context = gpu.context
            yield _OK, "OpenGL", f"{context.info['GL_VERSION']}, {gpu.renderer}"
            side = context.info["GL_MAX_TEXTURE_SIZE"]
            limits = (
                f"textures to {side} px, {context.info['GL_MAX_ARRAY_TEXTURE_LAYERS']} layers, "
                f"{context.max_samples} samples, {context.max_anisotropy:.0f}x anisotropy"
            )
            small = side < _SMALLEST_TEXTURE_LIMIT
            cure = f"; {_SMALLEST_TEXTURE_LIMIT} px is needed, so update the driver" * small
            yield _MISSING if small else _OK, "limits", limits + cure
            target = Target(gpu, (8, 8), samples=1)
            target.framebuffer.clear(0, 1, 0, 1)
            target.resolve()
            drawn = target.read()[4, 4].tolist() == [0, 255, 0]
            target.release()
            yield (
                (_OK, "shaders", "compile and draw")
                if drawn
                else (_MISSING, "shaders", "draw the wrong colour; update the driver")
            )
            if gpu.is_software:
                yield (
                    _NOTE,
                    "speed",
                    "this is a software renderer; a GPU driver is many times faster",
                )
    except GraphicsError as error:
        yield _MISSING, "OpenGL", str(error)


def _display() -> Iterator[_Finding]:
    import pyglet

    pyglet.options["shadow_window"] = False
    try:
        screen = pyglet.display.get_display().get_default_screen()
        yield _OK, "display", f"{screen.width}x{screen.height}"
    except Exception:  # each platform has its own
        yield _NOTE, "display", "none; scenes render to files. Set DISPLAY for a window"
    absent = [name for name in ("Xvfb", "xdotool") if not shutil.which(name)]
    if absent and sys.platform == "linux":
        cure = "sudo apt-get install " + " ".join(absent).lower()
        yield _NOTE, "tests", f"the window tests need {' and '.join(absent)}: {cure}"


def _video() -> Iterator[_Finding]:
    from cutscape.output.video import find_ffmpeg

    if (ffmpeg := find_ffmpeg()) and shutil.which(ffmpeg):
        yield _OK, "video", ffmpeg
    else:
        yield _NOTE, "video", "no ffmpeg, so no MP4; install ffmpeg and put it on PATH"


def _photos() -> Iterator[_Finding]:
    from assets.styles import PHOTO_STYLES, find_photo

    if all(map(find_photo, PHOTO_STYLES)):
        yield _OK, "styles", ", ".join(PHOTO_STYLES)
    else:
        cure = "on Debian or Ubuntu: sudo apt-get install lomiri-wallpapers-16.04"
        yield _NOTE, "styles", f"no photos, so the landscape uses painted styles; {cure}"


def _extras() -> Iterator[_Finding]:
    for extra, (modules, lost) in _EXTRAS.items():
        if all(map(find_spec, modules)):
            yield _OK, extra, ", ".join(modules)
        else:
            yield _NOTE, extra, f"{lost}; run: pip install '.[{extra}]'"


def _cache() -> Iterator[_Finding]:
    from synthesis import cache_folder

    folder = cache_folder().absolute()
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    if existing.is_dir() and os.access(existing, os.W_OK):
        megabytes = sum(file.stat().st_size for file in folder.glob("*.npz")) / 1e6
        yield _OK, "cache", f"{folder} ({megabytes:.0f} MB; safe to delete)"
    else:
        yield (
            _NOTE,
            "cache",
            f"{folder} cannot be written, so every start is slow; set CUTSCAPE_CACHE",
        )
