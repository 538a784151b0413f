"""The OpenGL context, its errors, its timers and its memory ledger."""

import itertools
import logging
import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

import moderngl

_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render")
_ERROR_FLAGS = 8  # at most; a lost context reports errors for ever
# On a driver that is not tested, or in a shared context, these may have done no harm.
_DOUBTFUL_ERRORS = ("GL_INVALID_ENUM", "GL_INVALID_VALUE", "GL_INVALID_OPERATION")
OPENGL_CURE = (
    "on Debian or Ubuntu: sudo apt-get install libegl1 libgl1 libgl1-mesa-dri"
    if sys.platform == "linux"
    else "update the graphics driver"
)

_log = logging.getLogger(__name__)


class GraphicsError(RuntimeError):
    """OpenGL is missing or cannot do what is asked. The message is one line with the cure."""


def _open_offscreen() -> moderngl.Context:
    attempts: list[dict[str, Any]] = [{}]
    if sys.platform == "linux":  # the unversioned library names come only with -dev packages
        attempts = [
            {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"},
            {"libgl": "libGL.so.1", "libx11": "libX11.so.6"},
        ]
    causes = []
    for settings in attempts:
        try:
            return moderngl.create_context(require=330, standalone=True, **settings)
        except Exception as error:  # glcontext raises plain exceptions
            causes.append(" ".join(str(error).split()))
    raise GraphicsError(f"OpenGL 3.3 is not available ({causes[0]}); {OPENGL_CURE}")


def _is_software(renderer: str) -> bool:
    forced = os.environ.get("CUTSCAPE_GPU", "")
    if forced not in ("", "software", "hardware"):
        raise GraphicsError(f"CUTSCAPE_GPU: {forced!r} is not software or hardware")
    named = any(name in renderer.lower() for name in _SOFTWARE_RENDERERS)
    return forced == "software" if forced else named


class Gpu:
    """An OpenGL 3.3 context, offscreen unless one is given, and its memory ledger.

    `is_software` chooses between the code paths that suit a CPU rasterizer and a GPU. The variable
    `CUTSCAPE_GPU`, software or hardware, overrides what the renderer's name says.
    """

    def __init__(self, context: moderngl.Context | None = None) -> None:
        self._owns_context = context is None
        self.context = context or _open_offscreen()
        self.renderer: str = self.context.info["GL_RENDERER"]
        self.is_software = _is_software(self.renderer)
        self._ledger: Counter[str] = Counter()
        self._passes: dict[str, list[float]] | None = None
        self._query: moderngl.Query | None = None
        # moderngl binds the framebuffer last used again and again, even once it is released.
        self._idle = self.context.framebuffer(self.context.renderbuffer((1, 1)))
        if self._owns_context:
            self._idle.use()
        # It also names a window's buffer in a way that OpenGL 3.3 objects to, and ignores.
        self._warned: set[str] = set() if self._owns_context else {"GL_INVALID_ENUM"}
        self._take_errors()

    def check(self, work: str) -> None:
        """Raise `GraphicsError` if `work` has failed. OpenGL itself would just draw nothing."""
        errors = self._take_errors()
        if "GL_OUT_OF_MEMORY" in errors:
            raise GraphicsError(
                f"{work}: {self.renderer} is out of memory; ask for a smaller size or lower quality"
            )
        for error in set(errors) - self._warned:
            if (self.is_software and self._owns_context) or error not in _DOUBTFUL_ERRORS:
                raise GraphicsError(f"{work}: {self.renderer} reports {error}")
            self._warned.add(error)
            _log.warning("%s: %s reports %s; the picture may be wrong", work, self.renderer, error)

    def _take_errors(self) -> list[str]:
        flags = iter(lambda: self.context.error, "GL_NO_ERROR")
        return list(itertools.islice(flags, _ERROR_FLAGS))

    @contextmanager
    def profile(self) -> Iterator[dict[str, list[float]]]:
        """Yields two sums for each pass that is `timed` meanwhile: milliseconds by the GPU's timer,
        and by the clock. Passes then wait for each other, so frames are slower.
        """
        self._query = self._query or self.context.query(time=True)
        self._passes = {}
        try:
            yield self._passes
        finally:
            self._passes = None

    @contextmanager
    def timed(self, name: str) -> Iterator[None]:
        """Marks a pass for `profile`. One inside another counts towards the outer."""
        passes, query = self._passes, self._query
        if passes is None or query is None:
            yield
            return
        self._passes = None
        self.context.finish()
        start = time.perf_counter()
        try:
            with query:
                yield
        finally:
            self._passes = passes
        self.context.finish()
        sums = passes.setdefault(name, [0.0, 0.0])
        sums[0] += query.elapsed / 1e6
        sums[1] += 1000 * (time.perf_counter() - start)

    def bytes_by_resource(self) -> dict[str, int]:
        """The bytes now allocated under each label, mipmaps and samples included."""
        return {label: size for label, size in sorted(self._ledger.items()) if size}

    def release(self) -> None:
        if self._owns_context:
            self.context.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()
