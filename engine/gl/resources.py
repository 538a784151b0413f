"""The owner of OpenGL objects, which accounts for everything allocated in a context."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.glsl import load_source
from engine.gl.gpu import Gpu, GraphicsError
from engine.gl.native import store_depth16
from engine.gl.uniforms import SAMPLER_TYPES, Shader, Uniforms

_Object = TypeVar("_Object")
_DTYPES = {"uint8": "f1", "uint16": "nu2", "float16": "f2", "float32": "f4"}
_DEPTH_BYTES = 4


class Resources:
    """Owns OpenGL objects, which moderngl never frees by itself, and books their bytes."""

    def __init__(self, gpu: Gpu) -> None:
        self.gpu = gpu
        self._owned: dict[int, tuple[Any, str, int]] = {}
        self._programs: dict[object, moderngl.Program] = {}
        self._shaders: dict[int, Shader] = {}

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
        self._shaders.clear()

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
        dithered: bool = False,
    ) -> Any:
        """A texture of `(H, W, C)` pixels, or an array of `(layers, H, W, C)`; row 0 at v = 0.

        It is `dithered` if its shaders choose their level with `shaders/lib/dithered_level.glsl`.
        """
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
            if dithered and self.gpu.is_software:
                texture.filter = moderngl.LINEAR_MIPMAP_NEAREST, moderngl.LINEAR
            if anisotropy > 1:
                texture.anisotropy = anisotropy
        texels = sum(max(width >> level, 1) * max(height >> level, 1) for level in range(levels))
        each = channels * data.itemsize
        stored = 4 if each == 3 else each  # drivers pad a texel of three bytes
        return self.own(texture, label, stored * math.prod(layers) * texels)

    def render_texture(
        self, label: str, size: tuple[int, int], dtype: str = "float16", channels: int = 4
    ) -> moderngl.Texture:
        """An empty texture to draw into, filtered unless it is of float32."""
        self._check_size(label, *size)
        texture = self.gpu.context.texture(size, channels, dtype=_DTYPES[dtype])
        texture.repeat_x = texture.repeat_y = False
        texture.filter = (moderngl.NEAREST if dtype == "float32" else moderngl.LINEAR,) * 2
        return self.own(texture, label, math.prod(size) * channels * np.dtype(dtype).itemsize)

    def depth_texture(
        self, label: str, size: tuple[int, int], *, coarse: bool = False
    ) -> moderngl.Texture:
        """Of 24 bits, or of 16 if it is `coarse`."""
        self._check_size(label, *size)
        texture = self.gpu.context.depth_texture(size)
        if coarse:
            store_depth16(texture, size)
        return self.own(texture, label, size[0] * size[1] * (2 if coarse else _DEPTH_BYTES))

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

    def shader(self, vertex: str, fragment: str, **defines: int) -> Shader:
        """As `program`, to be fed with typed blocks."""
        program = self.program(vertex, fragment, **defines)
        if program.glo not in self._shaders:
            self._shaders[program.glo] = Shader(program, strict=self.gpu.is_software)
        return self._shaders[program.glo]

    def full_screen(self, fragment: str, *blocks: Uniforms, **defines: int) -> None:
        """Run a fragment shader on the whole viewport."""
        shader = self.shader("post/screen.vert", fragment, **defines)
        shader.bind(blocks)
        self.screen_triangle(shader.program).render(vertices=3)

    def screen_triangle(self, program: moderngl.Program) -> moderngl.VertexArray:
        """For one of its programs whose vertex shader has no inputs."""
        if program.extra is None:
            program.extra = self.own(self.gpu.context.vertex_array(program, []))
        array: moderngl.VertexArray = program.extra
        return array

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
                if getattr(member, "gl_type", None) in SAMPLER_TYPES:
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
        """Run `program`, whose vertex shader is `post/screen.vert`, on the whole viewport."""
        self.bind(program, values)
        self.screen_triangle(program).render(vertices=3)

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
