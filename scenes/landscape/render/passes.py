"""The GPU's side of the landscape, for one style and one frame size."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Mesh, Pose, Resources
from engine.gl.uniforms import Sampler, Uniforms, Vec3, Vec4
from scenes.landscape.proxy.proxy import Proxy, proxy_geometry
from scenes.landscape.render.grid_projection import GridProjection
from scenes.landscape.render.style_textures import Photo
from scenes.landscape.style.styles import LandscapeStyle
from synthesis.guided import STANDARD_LABELS


@dataclass(frozen=True, eq=False)
class _Plate(Uniforms):
    samples: Sampler
    sources: Sampler
    jacobians: Sampler
    tones: Sampler


@dataclass(frozen=True, eq=False)
class _ProxyPlanes(Uniforms):
    proxy: Sampler
    slope: Sampler


@dataclass(frozen=True, eq=False)
class _Tones(Uniforms):
    grade: Sampler
    backdrop: Sampler


@dataclass(frozen=True, eq=False)
class _Layers(Uniforms):
    layers: Sampler


@dataclass(frozen=True, eq=False)
class _Labels(Uniforms):
    first_indices: Vec4
    last_indices: Vec4
    water: Vec3
    fresh: Sampler
    standard_colours: Sampler
    style_colours: Sampler


class ProxyMesh:
    """A proxy on the GPU. `shared` outlives it and holds its program, which is slow to compile."""

    def __init__(self, shared: Resources, proxy: Proxy) -> None:
        self.proxy, self.names = proxy, proxy.label_names()
        self.shader = shared.shader("landscape/proxy.vert", "landscape/proxy.frag")
        self._resources = Resources(shared.gpu)
        self.mesh = Mesh(self._resources, "geometry", proxy_geometry(proxy))

    def release(self) -> None:
        self._resources.release()


class RenderTargets:
    """RGBA textures of one size, which are drawn to together and read as the fields of `block`."""

    def __init__(
        self,
        resources: Resources,
        block: type[Uniforms],
        size: tuple[int, int],
        dtype: Any,
        depth: bool = False,
    ) -> None:
        blank = np.zeros((size[1], size[0], 4), dtype)
        smooth = dtype == np.uint8
        self._textures = [resources.texture("plates", blank, smooth=smooth) for _ in fields(block)]
        self.uniforms, self._shape = block(*self._textures), (len(self._textures), *blank.shape)
        buffer = resources.renderbuffer("plates", size, depth=True) if depth else None
        self.framebuffer = resources.framebuffer(self._textures, buffer)

    def read(self, count: int | None = None) -> NDArray[np.float32]:
        """The first `count` planes, or all."""
        planes = np.empty(self._shape, np.float32)[:count]
        for texture, plane in zip(self._textures, planes, strict=False):
            texture.read_into(plane)
        return planes

    def write(self, planes: NDArray[np.float32]) -> None:
        for texture, plane in zip(self._textures, planes, strict=True):
            texture.write(plane)


class Passes:
    """`kept` holds the last finished plate, `moved` a reprojected one, `earlier` a recalled one."""

    def __init__(self, gpu: Gpu, projection: GridProjection, style: LandscapeStyle) -> None:
        self.projection, self._has_water = projection, False
        self._context = gpu.context
        self._resources = resources = Resources(gpu)
        self.kept, self.moved, self.earlier = (
            RenderTargets(resources, _Plate, projection.cells, np.float32) for _ in range(3)
        )
        self.proxy = RenderTargets(
            resources, _ProxyPlanes, projection.cells, np.float32, depth=True
        )
        self._tones = RenderTargets(resources, _Tones, projection.cells, np.uint8)
        self._layers: RenderTargets | None = None
        self._fresh = resources.texture(
            "plates", np.zeros((*projection.cells[::-1], 1), np.uint8), smooth=False
        )

        stand_ins = style.stand_ins(())
        water = style.labels[stand_ins["water"]], float(stand_ins["water"] == "sky")
        indices = np.array([*(style.labels[name] for name in stand_ins.values()), 0], np.float32)

        def palette(colours: Any) -> Any:
            return resources.texture("style", np.array([list(colours)], np.uint8), smooth=False)

        colours = palette(STANDARD_LABELS.values()), palette(style.style.colours)
        self._water = water
        self._labels = _Labels(indices[:4], indices[4:], (*water, 0.0), self._fresh, *colours)

    def release(self) -> None:
        self._resources.release()

    def draw_proxy(self, ground: ProxyMesh, pose: Pose) -> None:
        self._has_water = "water" in ground.names
        self._labels = replace(self._labels, water=(*self._water, ground.proxy.water_level))
        uniforms = self._labels, self.projection.uniforms(pose)
        self.proxy.framebuffer.use()
        self.proxy.framebuffer.clear()
        self._context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        self._context.depth_func, self._context.front_face = "<=", "cw"  # row 0 is the top
        with self._resources.gpu.timed("proxy"):
            ground.shader.bind(uniforms)
            items = ground.mesh.select(self.projection.camera(pose))
            ground.mesh.render(ground.shader.program, items)
        self._context.front_face = "ccw"
        self._screen("proxy_sky", *uniforms)

    def reproject(self, plate: RenderTargets, old: Pose, new: Pose) -> None:
        """From `plate` into `moved`. The proxy must be drawn for `new`."""
        self.moved.framebuffer.use()
        self._context.enable_only(moderngl.NOTHING)
        move = self.projection.between(old, new, plate is self.kept)
        self._screen("reproject", *self._for_showing(plate, new), move)

    def mark_fresh(self, cells: NDArray[np.bool_]) -> None:
        self._fresh.write(cells.view(np.uint8) * np.uint8(255))

    def tone(
        self, plate: RenderTargets, pose: Pose, photo: Photo, width: int
    ) -> tuple[Uniforms, ...]:
        """Returns what shows `plate` in a frame of `width`. The proxy must be drawn for `pose`."""
        level = photo.photo_level + math.log2(self.projection.size[0] / width)
        uniforms = *self._for_showing(plate, pose), replace(photo, photo_level=level)
        self._tones.framebuffer.use()
        self._context.enable_only(moderngl.NOTHING)
        self._screen("tone", *uniforms, WATER=self._has_water)
        return *uniforms, self._tones.uniforms

    def layers(self, pose: Pose, photo: Photo) -> NDArray[np.float32]:
        """`(H, W, 4)` from `layers.frag`, for the kept plate, which must be that of `pose`."""
        self._layers = self._layers or RenderTargets(
            self._resources, _Layers, self.projection.size, np.float32
        )
        self._layers.framebuffer.use()
        self._context.enable_only(moderngl.NOTHING)
        self._screen("layers", *self._for_showing(self.kept, pose), photo)
        return np.asarray(self._layers.read()[0])

    def _for_showing(self, plate: RenderTargets, pose: Pose) -> tuple[Uniforms, ...]:
        return self._labels, self.proxy.uniforms, plate.uniforms, self.projection.uniforms(pose)

    def _screen(self, name: str, *uniforms: Uniforms, **defines: int) -> None:
        with self._resources.gpu.timed(name.replace("_", " ")):
            self._resources.full_screen(f"landscape/{name}.frag", *uniforms, **defines)
