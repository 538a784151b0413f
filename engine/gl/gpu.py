"""The OpenGL context, and the owners that account for everything allocated in it."""

import itertools
import logging
import math
import sys
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Self, TypeVar

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.glsl import load_source

_Object = TypeVar("_Object")
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render")
_DTYPES = {"uint8": "f1", "uint16": "nu2", "float16": "f2", "float32": "f4"}
_DEPTH_BYTES = 4
_ERROR_FLAGS = 8  # at most; a lost context reports errors for ever
# On a driver that is not tested, or in a shared context, these may have done no harm.
_DOUBTFUL_ERRORS = ("GL_INVALID_ENUM", "GL_INVALID_VALUE", "GL_INVALID_OPERATION")
_SAMPLER_TYPES = (0x8B5E, 0x8B62, 0x8DC1)  # 2D, 2D shadow, 2D array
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


class Gpu:
    """An OpenGL 3.3 context, offscreen unless one is given, and its memory ledger."""

    def __init__(self, context: moderngl.Context | None = None) -> None:
        self._owns_context = context is None
        self.context = context or _open_offscreen()
        self.renderer: str = self.context.info["GL_RENDERER"]
        self.is_software = any(name in self.renderer.lower() for name in _SOFTWARE_RENDERERS)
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


class Resources:
    """Owns OpenGL objects, which moderngl never frees by itself, and books their bytes."""

    def __init__(self, gpu: Gpu) -> None:
        self.gpu = gpu
        self._owned: dict[int, tuple[Any, str, int]] = {}
        self._programs: dict[object, moderngl.Program] = {}

    @property
    def bytes(self) -> int:
        """What it has booked."""
        return sum(size for _, _, size in self._owned.values())

    def own(self, thing: _Object, label: str = "", size: int = 0) -> _Object:
        """Release `thing` along with this owner, and book `size` bytes to `label` until then."""
        self._owned[id(thing)] = (thing, label, size)
        self.gpu._ledger[label] += size
        if size:
            self.gpu.check(label)
        return thing

    def drop(self, thing: object) -> None:
        """Release one object now."""
        owned, label, size = self._owned.pop(id(thing))
        self.gpu._ledger[label] -= size
        if owned is self.gpu.context.fbo:
            self.gpu._idle.use()
        owned.release()

    def release(self) -> None:
        for thing, _, _ in reversed(list(self._owned.values())):
            self.drop(thing)
        self._programs.clear()

    def buffer(self, label: str, data: NDArray[Any], *, dynamic: bool = False) -> moderngl.Buffer:
        buffer = self.gpu.context.buffer(np.ascontiguousarray(data).tobytes(), dynamic=dynamic)
        return self.own(buffer, label, data.nbytes)

    def texture(
        self,
        label: str,
        pixels: NDArray[Any],
        *,
        mipmaps: bool = False,
        repeat: bool = False,
        smooth: bool = True,
        anisotropy: int = 1,
    ) -> Any:
        """A texture of `(H, W, C)` pixels, or an array of `(layers, H, W, C)`; row 0 at v = 0."""
        *layers, height, width, channels = pixels.shape
        self._check_size(label, width, height, *layers)
        context, data = self.gpu.context, np.ascontiguousarray(pixels)
        make: Any = context.texture_array if layers else context.texture
        texture = make((width, height, *layers), channels, data, dtype=_DTYPES[data.dtype.name])
        self.gpu.check(label)
        texture.repeat_x = texture.repeat_y = repeat
        texture.filter = (moderngl.LINEAR if smooth else moderngl.NEAREST,) * 2
        levels = max(width, height).bit_length() if mipmaps else 1
        if mipmaps:
            texture.build_mipmaps()
            if anisotropy > 1:
                texture.anisotropy = anisotropy
        texels = sum(max(width >> level, 1) * max(height >> level, 1) for level in range(levels))
        each = channels * data.itemsize
        stored = 4 if each == 3 else each  # drivers pad a texel of three bytes
        return self.own(texture, label, stored * math.prod(layers) * texels)

    def depth_texture(self, label: str, size: tuple[int, int]) -> moderngl.Texture:
        self._check_size(label, *size)
        return self.own(
            self.gpu.context.depth_texture(size), label, size[0] * size[1] * _DEPTH_BYTES
        )

    def renderbuffer(
        self, label: str, size: tuple[int, int], *, samples: int = 0, depth: bool = False
    ) -> moderngl.Renderbuffer:
        """RGBA8 or depth storage."""
        self._check_size(label, *size, limit_name="GL_MAX_RENDERBUFFER_SIZE")
        make: Any = self.gpu.context.depth_renderbuffer if depth else self.gpu.context.renderbuffer
        return self.own(make(size, samples=samples), label, size[0] * size[1] * 4 * max(samples, 1))

    def framebuffer(self, colours: Any = (), depth: Any = None) -> moderngl.Framebuffer:
        try:
            return self.own(self.gpu.context.framebuffer(colours, depth))
        except moderngl.Error as error:
            raise GraphicsError(f"{self.gpu.renderer} cannot make a target: {error}") from None

    def program(self, vertex: str, fragment: str, **defines: int) -> moderngl.Program:
        """The program of two files in `shaders/`, compiled once for each set of defines."""
        key = (vertex, fragment, *sorted(defines.items()))
        if key not in self._programs:
            self.gpu.check("drawing")
            try:
                program = self.gpu.context.program(
                    vertex_shader=load_source(vertex, defines),
                    fragment_shader=load_source(fragment, defines),
                )
            except moderngl.Error as error:
                log = " ".join(str(error).replace("=", "").split())
                raise GraphicsError(f"{vertex} and {fragment} do not compile: {log}") from None
            self.gpu._take_errors()  # moderngl asks about features that a driver may lack
            self._programs[key] = self.own(program)
        return self._programs[key]

    def bind(self, program: moderngl.Program, values: Mapping[str, Any]) -> None:
        """Set every uniform of `program` from `values`, which must hold it and may hold more."""
        unit = 0
        for name in program:
            member = program[name]
            if not isinstance(member, moderngl.Uniform):
                continue
            if name not in values and not self.gpu.is_software:
                # Some drivers list a uniform that only dead code reads. Mesa never does, so the
                # tests still catch one that is forgotten. Samplers may not share a unit even so.
                if getattr(member, "gl_type", None) in _SAMPLER_TYPES:
                    member.value, unit = unit, unit + 1
                continue
            value = values[name]
            if hasattr(value, "use"):
                value.use(unit)
                member.value = unit
                unit += 1
            elif isinstance(value, np.ndarray):
                member.write(value.astype(np.float32).tobytes())
            else:
                member.value = value

    def draw_screen(self, program: moderngl.Program, values: Mapping[str, Any]) -> None:
        """Run `program`, whose vertex shader is `screen.vert`, on the whole viewport."""
        if program.extra is None:
            program.extra = self.own(self.gpu.context.vertex_array(program, []))
        self.bind(program, values)
        program.extra.render(vertices=3)

    def _check_size(
        self,
        label: str,
        width: int,
        height: int,
        layers: int = 1,
        limit_name: str = "GL_MAX_TEXTURE_SIZE",
    ) -> None:
        info, allows = self.gpu.context.info, f"that {self.gpu.renderer} allows"
        if max(width, height) > (limit := info[limit_name]):
            raise GraphicsError(
                f"{label}: {width}x{height} is over the {limit} pixels a side {allows}"
            )
        if layers > (limit := info["GL_MAX_ARRAY_TEXTURE_LAYERS"]):
            raise GraphicsError(f"{label}: {layers} pictures are over the {limit} {allows}")
