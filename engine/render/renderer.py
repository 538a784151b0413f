"""The renderer: an ordered list of passes that draws a world into a target."""

from collections.abc import Sequence
from dataclasses import replace

from engine.gl.gpu import Gpu
from engine.gl.resources import Resources
from engine.gl.target import Target
from engine.gl.uniforms import Uniforms
from engine.render.antialiasing import Accumulation, TemporalAntiAliasing
from engine.render.cascaded_shadows import ShadowPass
from engine.render.film import BloomPass, RadiancePass, ToneMappingPass
from engine.render.frame import Frame, Pass, SharedBuffers, Viewport
from engine.render.gbuffer import FramePasses, GBuffer
from engine.render.planar_reflection import PlanarReflectionPass
from engine.render.presets import Preset
from engine.render.screen_space import AmbientOcclusionPass, ReflectionPass
from engine.render.surface_passes import BlendedPass, OpaquePass, SkyPass
from engine.scene.camera import Camera, Moment, Pose
from engine.scene.camera_path import SHUTTER_STEPS
from engine.scene.world import Film, World


def needs_hdr(pose: Pose, target: Target) -> bool:
    """Whether a frame needs linear light and true depth, at any preset."""
    return bool(pose.f_stop) or target.linear or target.shutter_step is not None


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
        hdr = self.preset.hdr or needs_hdr(world.camera.pose, target)
        if hdr and not self.preset.hdr:  # so that it keeps the preset's look
            world = replace(world, film=Film(world.film.exposure))
        gbuffer = self._fit_gbuffer(viewport[2:]) if hdr else None
        previous = (target.follows_on and self._last_camera) or world.camera
        self._last_camera = world.camera
        frame = Frame(
            self._shared, self.preset, world, previous, target.time, gbuffer, target, viewport
        )
        for one in (*self._passes(world, target, hdr), *overlays):
            one.run(frame)
        target.framebuffer.viewport = (0, 0, *target.size)

    def _passes(self, world: World, target: Target, hdr: bool) -> list[Pass]:
        step = target.shutter_step
        lighting: list[Pass] = [self._shadows, self._mirror]
        if not hdr:
            return [*lighting, *self._shading]
        if world.only_backdrop and not world.camera.pose.f_stop and step is None:
            sampling: Pass = OpaquePass()  # it has no edges, and takes no effects
        else:
            sampling = self._temporal if target.live else Accumulation(self._shading, step)
        film: list[Pass] = [RadiancePass(target), BloomPass(), ToneMappingPass()]
        if step is None:
            return [*lighting, sampling, *film]
        return [*lighting * (step > 0), sampling] if step <= SHUTTER_STEPS else [sampling, *film]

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
