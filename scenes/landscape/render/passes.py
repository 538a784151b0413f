"""The GPU's side of the landscape, for one style and one frame size."""

import math
from collections.abc import Sequence
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Mesh, Pose, Resources, Target
from scenes.landscape.proxy.proxy import Proxy, proxy_geometry
from scenes.landscape.render.grid_projection import GridProjection
from scenes.landscape.render.objects import Objects
from scenes.landscape.render.style_textures import StyleTextures
from scenes.landscape.style.styles import LandscapeStyle
from synthesis.guided import STANDARD_LABELS

VIEWS = ("picture", "proxy", "guide", "depth", "distortion", "resynthesized")
Area = tuple[int, int, int, int]  # x, y, width and height, from the bottom left
_PLATE = ("u_samples", "u_sources", "u_jacobians", "u_tones")


class ProxyMesh:
    """A proxy on the GPU. `shared` outlives it and holds its program, which is slow to compile."""

    def __init__(self, shared: Resources, proxy: Proxy) -> None:
        self.proxy, self.names = proxy, proxy.label_names()
        self.program = shared.program("landscape/proxy.vert", "landscape/proxy.frag")
        self._resources = Resources(shared.gpu)
        self.mesh = Mesh(self._resources, "geometry", proxy_geometry(proxy))

    def release(self) -> None:
        self._resources.release()


class RenderTargets:
    """RGBA textures of one size, which are drawn to together and read by these uniform names."""

    def __init__(
        self,
        resources: Resources,
        names: Sequence[str],
        size: tuple[int, int],
        dtype: Any,
        depth: bool = False,
    ) -> None:
        blank = np.zeros((size[1], size[0], 4), dtype)
        smooth = dtype == np.uint8
        self.uniforms = {name: resources.texture("plates", blank, smooth=smooth) for name in names}
        self._shape = (len(names), *blank.shape)
        buffer = resources.renderbuffer("plates", size, depth=True) if depth else None
        self.framebuffer = resources.framebuffer(list(self.uniforms.values()), buffer)

    def read(self, count: int | None = None) -> NDArray[np.float32]:
        """The first `count` planes, or all."""
        planes = np.empty(self._shape, np.float32)[:count]
        for texture, plane in zip(self.uniforms.values(), planes, strict=False):
            texture.read_into(plane)
        return planes

    def write(self, planes: NDArray[np.float32]) -> None:
        for texture, plane in zip(self.uniforms.values(), planes, strict=True):
            texture.write(plane)


class Passes:
    """`kept` holds the last finished plate, `moved` a reprojected one, `earlier` a recalled one."""

    def __init__(self, gpu: Gpu, projection: GridProjection, style: LandscapeStyle) -> None:
        self.projection, self._has_water = projection, False
        self._context = gpu.context
        self._resources = resources = Resources(gpu)
        self.kept, self.moved, self.earlier = (
            RenderTargets(resources, _PLATE, projection.cells, np.float32) for _ in range(3)
        )
        self.proxy = RenderTargets(
            resources, ("u_proxy", "u_slope"), projection.cells, np.float32, depth=True
        )
        self._tones = RenderTargets(
            resources, ("u_grade", "u_backdrop"), projection.cells, np.uint8
        )
        self._layers: RenderTargets | None = None
        self._fresh = resources.texture(
            "plates", np.zeros((*projection.cells[::-1], 1), np.uint8), smooth=False
        )

        self.textures = StyleTextures(resources, style, projection.pixels_per_cell)
        stand_ins = style.stand_ins(())
        self._water = style.labels[stand_ins["water"]], float(stand_ins["water"] == "sky")
        indices = np.array([*(style.labels[name] for name in stand_ins.values()), 0], np.float32)

        def palette(colours: Any) -> Any:
            return resources.texture("style", np.array([list(colours)], np.uint8), smooth=False)

        self._uniforms: dict[str, Any] = (
            self.proxy.uniforms
            | self._tones.uniforms
            | {
                "u_first_indices": indices[:4],
                "u_last_indices": indices[4:],
                "u_fresh": self._fresh,
                "u_standard_colours": palette(STANDARD_LABELS.values()),
                "u_style_colours": palette(style.style.colours),
            }
        )

    def release(self) -> None:
        self._resources.release()

    def draw_proxy(self, ground: ProxyMesh, pose: Pose) -> None:
        self._has_water = "water" in ground.names
        self._uniforms["u_water"] = (*self._water, ground.proxy.water_level)
        uniforms = self._uniforms | self.projection.uniforms(pose)
        self.proxy.framebuffer.use()
        self.proxy.framebuffer.clear()
        self._context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        self._context.depth_func, self._context.front_face = "<=", "cw"  # row 0 is the top
        with self._resources.gpu.timed("proxy"):
            ground.mesh.draw(
                ground.program, uniforms, ground.mesh.select(self.projection.camera(pose))
            )
        self._context.front_face = "ccw"
        self._screen("landscape/proxy_sky.frag", uniforms)

    def reproject(self, plate: RenderTargets, old: Pose, new: Pose) -> None:
        """From `plate` into `moved`. The proxy must be drawn for `new`."""
        self.moved.framebuffer.use()
        self._context.enable_only(moderngl.NOTHING)
        uniforms = (
            self._uniforms
            | plate.uniforms
            | self.projection.uniforms(new)
            | self.projection.between(old, new)
        )
        self._screen(
            "landscape/reproject.frag", uniforms | {"u_kept_distortion": float(plate is self.kept)}
        )

    def mark_fresh(self, cells: NDArray[np.bool_]) -> None:
        self._fresh.write(cells.view(np.uint8) * np.uint8(255))

    def show(
        self,
        plate: RenderTargets,
        pose: Pose,
        view: str,
        target: Target,
        area: Area,
        objects: Objects | None,
    ) -> None:
        """Into `area` of `target`. The proxy must be drawn for `pose`."""
        uniforms = self._for_showing(plate, pose)
        uniforms["u_photo_level"] += math.log2(self.projection.size[0] / area[2])
        self._context.enable_only(moderngl.NOTHING)
        target.framebuffer.viewport = area
        if view in ("picture", "resynthesized"):
            self._tones.framebuffer.use()
            self._screen("landscape/tone.frag", uniforms, WATER=self._has_water)
            target.framebuffer.use()
            self._screen("landscape/magnify.frag", uniforms)
        if view != "picture":
            target.framebuffer.use()
            self._context.enable_only(moderngl.BLEND)
            self._screen("landscape/plate_view.frag", uniforms, SHOW=VIEWS.index(view))
        if objects and view in ("picture", "proxy"):
            with self._resources.gpu.timed("objects"):
                objects.composite(uniforms, target, area)
        target.framebuffer.viewport = (0, 0, *target.size)

    def composite(self, pose: Pose, target: Target, objects: Objects) -> None:
        objects.composite(self._for_showing(self.kept, pose), target, (0, 0, *target.size))

    def layers(self, pose: Pose, objects: Objects | None) -> NDArray[np.float32]:
        """`(H, W, 4)` from `layers.frag`, for the kept plate, which must be that of `pose`."""
        uniforms = self._for_showing(self.kept, pose)
        layer = objects.draw_layer(uniforms, self.projection.size) if objects else None
        self._layers = self._layers or RenderTargets(
            self._resources, ("u_layers",), self.projection.size, np.float32
        )
        self._layers.framebuffer.use()
        self._context.enable_only(moderngl.NOTHING)
        self._screen("landscape/layers.frag", uniforms | (layer or {}), OBJECTS=bool(layer))
        return np.asarray(self._layers.read()[0])

    def _for_showing(self, plate: RenderTargets, pose: Pose) -> dict[str, Any]:
        return (
            self._uniforms
            | self.textures.uniforms
            | plate.uniforms
            | self.projection.uniforms(pose)
        )

    def _screen(self, shader: str, uniforms: dict[str, Any], **defines: int) -> None:
        program = self._resources.program("post/screen.vert", shader, **defines)
        with self._resources.gpu.timed(shader.removesuffix(".frag").replace("_", " ")):
            self._resources.draw_screen(program, uniforms)
