"""The renderer: an ordered list of passes that draws a world into a target."""

from collections.abc import Sequence

from engine.gl.gpu import Gpu
from engine.gl.resources import Resources
from engine.gl.target import Target
from engine.gl.uniforms import Uniforms
from engine.render.antialiasing import Accumulation, TemporalAntiAliasing
from engine.render.cascaded_shadows import ShadowPass
from engine.render.film import BloomPass, ToneMappingPass
from engine.render.frame import Frame, Pass, SharedBuffers, Viewport
from engine.render.gbuffer import FramePasses, GBuffer
from engine.render.planar_reflection import PlanarReflectionPass
from engine.render.presets import Preset
from engine.render.screen_space import AmbientOcclusionPass, ReflectionPass
from engine.render.surface_passes import BlendedPass, OpaquePass, SkyPass
from engine.scene.camera import Camera, Moment
from engine.scene.world import World


class Renderer:
    """Keeps what one view needs from frame to frame: programs, shadow maps and history."""

    def __init__(self, gpu: Gpu, preset: Preset) -> None:
        self.preset = preset
        self._gpu, self._resources = gpu, Resources(gpu)
        self._shared = SharedBuffers(self._resources)
        self._shadows = ShadowPass(self._resources, preset)
        self._mirror = PlanarReflectionPass(self._resources)
        self._shading: list[Pass] = [OpaquePass(), SkyPass()]
        self._shading += [AmbientOcclusionPass()] if preset.occlusion_taps else []
        self._shading += [ReflectionPass()] if preset.reflection_steps else []
        self._shading += [BlendedPass()]
        self._temporal = TemporalAntiAliasing(self._shading)
        self._gbuffer: GBuffer | None = None
        self._last_camera: Camera | None = None

    def render(
        self,
        world: World,
        target: Target,
        viewport: Viewport | None = None,
        overlays: Sequence[Pass] = (),
    ) -> None:
        """Into `viewport`, or all of `target`, which is left to be resolved.

        `overlays` are the scene's own passes, over the tone-mapped picture.
        """
        viewport = viewport or (0, 0, *target.size)
        gbuffer = self._fit_gbuffer(viewport[2:]) if self.preset.hdr else None
        previous = (target.live and self._last_camera) or world.camera
        self._last_camera = world.camera
        frame = Frame(
            self._shared, self.preset, world, previous, target.time, gbuffer, target, viewport
        )
        for one in (*self._passes(world, target.live), *overlays):
            one.run(frame)
        target.framebuffer.viewport = (0, 0, *target.size)

    def _passes(self, world: World, live: bool) -> list[Pass]:
        if not self.preset.hdr:
            return [self._shadows, self._mirror, *self._shading]
        if world.only_backdrop:  # which has no edges, and takes no effects
            sampling: Pass = OpaquePass()
        else:
            sampling = self._temporal if live else Accumulation(self._shading)
        return [self._shadows, self._mirror, sampling, BloomPass(), ToneMappingPass()]

    def frame_passes(self, world: World, size: tuple[int, int], moment: Moment) -> FramePasses:
        """Depth, labels, normals and motion. No shadow or effect is drawn."""
        # Motion needs only x, y and w, in which the near and far planes have no part.
        before = (
            Camera.perspective(moment.previous, size, 1, 2) if moment.previous else world.camera
        )
        return self._geometry(world, size, before, moment.time).gbuffer.read()

    def show_geometry(
        self,
        world: World,
        target: Target,
        viewport: Viewport,
        fragment: str,
        *blocks: Uniforms,
        **defines: int,
    ) -> None:
        """Draw what a shader makes of the G-buffer, in place of the picture."""
        frame = self._geometry(world, viewport[2:], world.camera, target.time)
        target.framebuffer.viewport = viewport
        target.framebuffer.use()
        frame.context.enable_only(0)
        frame.full_screen(fragment, *blocks, **defines)
        target.framebuffer.viewport = (0, 0, *target.size)

    def _geometry(self, world: World, size: tuple[int, int], before: Camera, time: float) -> Frame:
        gbuffer, view = self._fit_gbuffer(size), (0, 0, *size)
        frame = Frame(self._shared, self.preset, world, before, time, gbuffer, None, view)
        OpaquePass(cut_out=True).run(frame)
        SkyPass().run(frame)
        return frame

    def most_bytes(self, size: tuple[int, int]) -> int:
        """What it may take to draw frames of `size`, beside their target."""
        return self._shadows.bytes + GBuffer.most_bytes(size) * self.preset.hdr

    def release(self) -> None:
        self._resources.release()

    def _fit_gbuffer(self, size: tuple[int, int]) -> GBuffer:
        if self._gbuffer and self._gbuffer.size != size:
            self._resources.drop(self._gbuffer)
            self._gbuffer = None
        self._gbuffer = self._gbuffer or self._resources.own(GBuffer(self._gpu, size))
        return self._gbuffer
