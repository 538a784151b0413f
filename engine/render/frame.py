"""The state that one frame's passes share, and how they draw with it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple, Protocol

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.resources import Resources
from engine.gl.target import Target
from engine.gl.uniforms import InterfaceBlock, Sampler, Shader, Source, Uniforms, Vec3
from engine.render.brdf_table import brdf_table
from engine.render.frame_blocks import CameraBlock, SkyBlock
from engine.render.gbuffer import ColourBuffer, GBuffer
from engine.render.presets import Preset
from engine.scene.camera import Camera
from engine.scene.materials import Material
from engine.scene.world import Draw, World

# As in `shaders/lib/alpha.glsl`.
ALPHA_MODES = ("opaque", "mask", "blend", "solid part", "sorted")
BLENDED = ("blend", "sorted")
Viewport = tuple[int, int, int, int]  # x, y, width and height, from the bottom left

_Point = NDArray[np.float64]
_ORIGIN_GRID_METRES = 512.0
_SAMPLE_ALPHA_TO_COVERAGE = 0x809E


class Pass(Protocol):
    def run(self, frame: "Frame") -> None: ...


@dataclass(frozen=True, eq=False)
class _Placement(Uniforms):
    offset: Vec3


@dataclass(frozen=True, eq=False)
class _BrdfTable(Uniforms):
    brdf_table: Sampler


class _PipelineState(NamedTuple):
    shader: Shader
    flags: int
    alpha_to_coverage: bool
    uniforms: tuple[Uniforms, ...]


class SharedBuffers:
    """What outlasts a frame: a buffer for each kind of interface block, and the BRDF's table."""

    def __init__(self, resources: Resources) -> None:
        self.resources = resources
        self._buffers: dict[type, moderngl.Buffer] = {}
        self._table: _BrdfTable | None = None

    def share(self, block: InterfaceBlock) -> None:
        floats = block.packed()
        if buffer := self._buffers.get(type(block)):
            buffer.orphan()
            buffer.write(floats)
        else:
            buffer = self.resources.buffer("uniforms", floats, dynamic=True)
            self._buffers[type(block)] = buffer
        buffer.bind_to_uniform_block(block.binding)

    def brdf_table(self) -> Uniforms:
        self._table = self._table or _BrdfTable(self.resources.texture("uniforms", brdf_table()))
        return self._table


class Frame:
    """`world` on its way into `viewport` of `target`, through `gbuffer` if there is one.

    Shaders measure positions from `origin`, which is near the camera, so that they stay small.
    `colour` is the HDR picture so far. `defines` and `uniforms` go to every shader.
    """

    def __init__(
        self,
        shared: SharedBuffers,
        preset: Preset,
        world: World,
        previous: Camera,
        time: float,
        gbuffer: GBuffer | None,
        target: Target | None,
        viewport: Viewport,
    ) -> None:
        self.resources, self.share, self._shared = shared.resources, shared.share, shared
        self.gpu = gpu = shared.resources.gpu
        self.context: Any = gpu.context  # its stubs have the wrong types for blending
        self.preset, self.world, self.time = preset, world, time
        self.viewport, self.size = viewport, viewport[2:]
        self._gbuffer, self._target = gbuffer, target
        self._colour: ColourBuffer | None = None
        self._sample = (0.0, 0.0), 0
        self._states: dict[Hashable, _PipelineState] = {}
        self._placements: dict[Hashable, _Placement] = {}
        grid = _ORIGIN_GRID_METRES
        self.origin = np.rint(world.camera.position / grid) * (grid, grid, 0)
        self._previous, self._eye_shift = previous, np.zeros(3)
        self.uniforms: tuple[Uniforms, ...] = (world.clouds,) if world.clouds else ()
        self.defines: dict[str, int] = {
            "HDR": gbuffer is not None,
            "MULTISAMPLED": gbuffer is None and target is not None and target.samples > 1,
            "JITTERED": gbuffer is not None and target is not None,
            "DEPTH_ONLY": 0,
            "CASCADES": 0,
            "REFLECTION": 0,
            "FILTER_TAPS": preset.software_taps if gpu.is_software else 0,
            "CLOUDS": world.clouds is not None,
            "NIGHT": world.sky.night > 0,
            "EDGE": world.haze.edge < np.inf,
        }
        self.share(SkyBlock.of(world, time, self.origin))

    @property
    def gbuffer(self) -> GBuffer:
        assert self._gbuffer, "a forward frame has no G-buffer"
        return self._gbuffer

    @property
    def colour(self) -> ColourBuffer:
        return self._colour or self.gbuffer.colours[0]

    @colour.setter
    def colour(self, buffer: ColourBuffer) -> None:
        self._colour = buffer

    def forward(self, world: World, target: Target) -> "Frame":
        """Another view from near this one, with its shadows, shaded straight into `target`."""
        view = 0, 0, *target.size
        inner = Frame(self._shared, self.preset, world, world.camera, self.time, None, target, view)
        inner.uniforms = self.uniforms
        inner.defines = self.defines | {"HDR": 0, "MULTISAMPLED": 0, "JITTERED": 0}
        self.share(SkyBlock.of(self.world, self.time, self.origin))
        return inner

    def aim(
        self,
        jitter: tuple[float, float],
        sample_number: int,
        on_aperture: Sequence[float] = (0.0, 0.0),
    ) -> None:
        """Shift the next geometry by `jitter` pixels, and give its passes other noise.

        The eye moves `on_aperture` metres right and up, while the sharp plane stays in place.
        """
        camera, (right, up) = self.world.camera, on_aperture
        pixels = self.size[1] / 2 / camera.spread[1] / camera.pose.focus
        self._eye_shift = right * camera.right + up * camera.up
        self._sample = (jitter[0] + pixels * right, jitter[1] + pixels * up), sample_number

    def use_target(self) -> moderngl.Framebuffer:
        assert self._target
        self._target.framebuffer.viewport = self.viewport
        self._target.framebuffer.use()
        return self._target.framebuffer

    def begin_geometry(self) -> None:
        """Look through the world's camera, and clear and use what surfaces are drawn into."""
        origin = self.origin - self._eye_shift
        now, before = self.world.camera.relative_to(origin), self._previous.relative_to(origin)
        self.share(CameraBlock.of(now, before, self.size, self.time, *self._sample))
        if self._gbuffer:
            self._colour = None
            self._gbuffer.framebuffer.use()
            self._gbuffer.framebuffer.clear()
        elif not self.world.only_backdrop:
            whole = self._target and self._target.size == self.size
            self.use_target().clear(viewport=None if whole else self.viewport)
        else:
            self.use_target()

    def draw(self, draws: Iterable[Draw], origin: _Point | None = None, **defines: int) -> None:
        """Into the framebuffer in use. `defines` go over the materials' own."""
        origin = self.origin if origin is None else origin
        self.context.depth_func = "<="
        for (name, material), run in groupby(draws, lambda draw: (draw.name, draw.material)):
            with self.gpu.timed(name):
                self._draw_run(material, run, origin, defines)

    def _draw_run(
        self, material: Material, draws: Iterable[Draw], origin: _Point, more: dict[str, int]
    ) -> None:
        key = material, *more.items(), *self.defines.values()
        if (state := self._states.get(key)) is None:
            state = self._states[key] = self._state(material, more)
        shader, flags, coverage, own = state
        self.context.enable_only(flags)
        if coverage:
            self.context.enable_direct(_SAMPLE_ALPHA_TO_COVERAGE)
        common = *self.uniforms, *own
        bound: tuple[Uniforms, ...] = ()
        for draw in draws:
            if (offset := (*draw.origin.tolist(), *origin.tolist())) not in self._placements:
                self._placements[offset] = _Placement(tuple((draw.origin - origin).tolist()))
            blocks = *common, *draw.uniforms, self._placements[offset]
            shader.bind(blocks, already=bound)
            bound = blocks
            self._issue(draw, shader.program)
        if coverage:
            self.context.disable_direct(_SAMPLE_ALPHA_TO_COVERAGE)

    def _state(self, material: Material, more: dict[str, int]) -> _PipelineState:
        alpha = {"ALPHA_MODE": ALPHA_MODES.index(material.alpha_mode)}
        defines = {**self.defines, **alpha, **material.defines, **more}
        alone = self.world.only_backdrop and not defines["DEPTH_ONLY"]
        flags = moderngl.NOTHING if alone else moderngl.DEPTH_TEST
        if not (material.double_sided or defines["DEPTH_ONLY"]):
            flags |= moderngl.CULL_FACE
        if ALPHA_MODES[defines["ALPHA_MODE"]] in BLENDED and not defines["DEPTH_ONLY"]:
            flags |= moderngl.BLEND
        table = (self._shared.brdf_table(),) if defines.get("SPECULAR") == 2 else ()
        return _PipelineState(
            self.resources.shader(material.vertex, material.fragment, **defines),
            flags,
            material.alpha_mode == "mask" and bool(defines["MULTISAMPLED"]),
            (*material.uniforms, *table),
        )

    def _issue(self, draw: Draw, program: moderngl.Program) -> None:
        framebuffer = self.context.fbo
        if draw.scissor is not None:
            corner, size = np.reshape(framebuffer.viewport, (2, 2))
            low, high = (corner + size * (0.5 + 0.5 * draw.scissor.reshape(2, 2))).astype(int)
            framebuffer.scissor = (*low.tolist(), *(high - low).tolist())
        if draw.shape:
            draw.shape.render(program)
        else:
            self.resources.screen_triangle(program).render(vertices=3)
        if draw.scissor is not None:
            framebuffer.scissor = None

    def full_screen(self, fragment: str, *blocks: Uniforms, **defines: int) -> None:
        """Run a shader over the framebuffer in use, with the frame's uniforms and G-buffer."""
        planes = (self._gbuffer.textures,) if self._gbuffer else ()
        every = *self.uniforms, *planes, *blocks
        self.resources.full_screen(fragment, *every, **(self.defines | defines))

    def filter(
        self, fragment: str, *blocks: Uniforms, into: ColourBuffer | None = None, **defines: int
    ) -> None:
        """Replace `colour` by what a shader makes of it, which reads it as its `Source`."""
        source, (first, second) = self.colour, self.gbuffer.colours
        self.colour = into or (second if source is first else first)
        self.colour.framebuffer.use()
        self.context.enable_only(moderngl.NOTHING)
        self.full_screen(fragment, Source.of(source.texture), *blocks, **defines)
