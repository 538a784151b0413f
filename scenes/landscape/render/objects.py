"""Textured models, composited with the synthesized depth (Bonneel et al., section 4.3)."""

import itertools
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine import Geometry, Gpu, Mesh, Resources, Target
from scenes.io.models import read_model
from scenes.landscape.proxy.proxy import TO_SUN, Proxy
from scenes.landscape.proxy.sculpting import canopy

_VERTEX = np.dtype(
    [("position", "f4", 3), ("normal", "f4", 3), ("colour", "f4", 3), ("uv", "f4", 2)]
)
_FOOTPRINT_SIDE = 256
_LAYER_SIDE = 2560  # at most, unless the frame is larger
_NEAR_METRES = 0.3
_CORNERS = np.array(list(itertools.product((-1, 1), (-1, 1), (0, 1))), float)
_EDGES = np.array(
    [(a, b) for a, b in itertools.combinations(range(8), 2) if (a ^ b).bit_count() == 1]
)

_Box = tuple[int, int, int, int]  # x, y, width and height, in a framebuffer's pixels


@dataclass(frozen=True)
class PlacedObject:
    """`position` is the middle of the model's base; with only x and y it stands on the ground.

    `yaw` is in degrees clockwise. `up` is the file's own: y, z, or None to tell from its shape.
    """

    model: Path
    position: tuple[float, float] | tuple[float, float, float]
    yaw: float = 0.0
    scale: float = 1.0
    up: str | None = None


class _Model:
    """A model on the GPU, with the middle of its base at 0."""

    def __init__(self, resources: Resources, path: Path, up: str | None) -> None:
        given = read_model(path, up)
        corners = np.concatenate([one.triangles for one in given]).reshape(-1, 3)
        low, high = corners.min(axis=0), corners.max(axis=0)
        self.size, self.textures, self.digest = high - low, [], 0
        parts, textures = [], dict[int, Any]()
        for one in given:
            surface, part = one.surface(), np.zeros((len(one.triangles), 3), _VERTEX)
            # Before it is rounded to float32, which would shatter a model in map coordinates.
            part["position"] = one.triangles - (*(low + high)[:2] / 2, low[2])
            part["normal"], part["colour"] = surface.normals, surface.colours
            part["uv"] = surface.uv
            parts.append(part.ravel())
            if (key := id(surface.image)) not in textures:
                pixels = np.asarray(surface.image or [[[255] * 4]], np.uint8)
                self.digest = zlib.crc32(pixels.tobytes(), self.digest)
                textures[key] = resources.texture("objects", pixels, mipmaps=True, repeat=True)
            self.digest = zlib.crc32(part.tobytes(), self.digest)
            self.textures.append(textures[key])
        vertices = np.concatenate(parts)
        unused = np.zeros((len(parts), 4), np.float32)
        triangles = np.arange(len(vertices), dtype=np.uint32).reshape(-1, 3)
        starts = np.cumsum([0, *(len(part) // 3 for part in parts)])
        geometry = Geometry(vertices, triangles, starts, unused, unused[:, 0], unused[:, :2])
        self._mesh = Mesh(resources, "objects", geometry)

    def draw(self, program: moderngl.Program, uniforms: dict[str, Any]) -> None:
        for part, texture in enumerate(self.textures):
            self._mesh.draw(program, uniforms | {"u_picture": texture}, np.array([part]))


@dataclass(frozen=True, eq=False)
class _Instance:
    model: _Model
    uniforms: dict[str, Any]
    corners: NDArray[np.float64]  # (8, 3) of a box round it
    shadow_corners: NDArray[np.float64]


class Objects:
    """The placed models of one scene. A model is read once, and kept for as long as this is."""

    def __init__(self, gpu: Gpu) -> None:
        self._context: Any = gpu.context  # its stubs have the wrong types for blending
        self._resources = Resources(gpu)
        self._models: dict[tuple[Path, str | None], _Model] = {}
        self._footprints: dict[tuple[_Model, float], Any] = {}
        self._instances: list[_Instance] = []
        self._layer: tuple[Any, Any, moderngl.Framebuffer] | None = None

    def release(self) -> None:
        self._resources.release()

    def __len__(self) -> int:
        return len(self._instances)

    def contents(self) -> list[Any]:
        """All that decides how they look."""
        return [value for one in self._instances for value in (one.model.digest, one.corners)]

    def size_of(self, path: Path, up: str | None = None) -> NDArray[np.float64]:
        """The model's own width, depth and height."""
        return self._model(path, up).size

    def place(self, objects: Sequence[PlacedObject], proxy: Proxy) -> None:
        bare = replace(proxy, heights=proxy.heights - canopy(proxy.labels)) if objects else proxy
        self._instances = [self._instance(placed, bare) for placed in objects]
        used = {id(instance.uniforms["u_footprint"]) for instance in self._instances}
        for key in [key for key, texture in self._footprints.items() if id(texture) not in used]:
            self._resources.drop(self._footprints.pop(key))

    def draw_layer(self, uniforms: dict[str, Any], size: tuple[int, int]) -> dict[str, Any] | None:
        """Draw them apart, for a view of `size` pixels. Returns what `object_layer.glsl` reads,
        and as "box" the pixels that they cover; or None if none is in view.
        """
        boxes = {one: box for one in self._instances if (box := _box(one.corners, uniforms, size))}
        if not boxes:
            return None
        each = np.array(list(boxes.values()))
        low, extent = each[:, :2].min(axis=0), (each[:, :2] + each[:, 2:]).max(axis=0)
        extent -= low
        colour, depth, framebuffer = self._fit_layer(size)
        used = np.minimum(2 * extent, colour.size)
        middle, half = np.reshape(uniforms["u_view_cells"], (2, 2))
        texels = used / extent  # a pixel
        factor = texels * np.array(size) / (2 * half) * (1, -1)
        layer = {
            "u_layer": colour,
            "u_layer_depth": depth,
            "u_layer_place": np.concatenate(
                [factor, texels * (np.array(size) / 2 - low) - factor * middle]
            ),
            "u_layer_used": tuple(used.tolist()),
            "box": (*low.tolist(), *extent.tolist()),
        }
        framebuffer.viewport = (0, 0, int(used[0]), int(used[1]))
        framebuffer.use()
        framebuffer.clear(viewport=framebuffer.viewport)
        self._context.enable_only(moderngl.DEPTH_TEST)
        program = self._resources.program(
            "landscape/object.vert", "landscape/object.frag", FOOTPRINT=0
        )
        for instance in boxes:
            instance.model.draw(program, uniforms | layer | instance.uniforms)
        return layer

    def composite(self, uniforms: dict[str, Any], target: Target, area: _Box) -> None:
        """Shadows and then objects, over the frame that is in `area` of `target`."""
        if not self._instances:
            return
        context, size = self._context, area[2:]
        layer = self.draw_layer(uniforms, size)
        target.framebuffer.use()
        context.enable_only(moderngl.BLEND)

        def over(shader: str, box: _Box, values: dict[str, Any]) -> None:
            target.framebuffer.scissor = (area[0] + box[0], area[1] + box[1], *box[2:])
            self._resources.draw_screen(
                self._resources.program("post/screen.vert", shader), uniforms | values
            )

        context.blend_func = moderngl.ZERO, moderngl.SRC_COLOR
        for instance in self._instances:
            if box := _box(instance.shadow_corners, uniforms, size):
                over("landscape/object_shadow.frag", box, instance.uniforms)
        context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        if layer:
            over("landscape/object_over.frag", layer["box"], layer)
        context.blend_func = moderngl.DEFAULT_BLENDING
        target.framebuffer.scissor = (0, 0, *target.size)

    def _model(self, path: Path, up: str | None) -> _Model:
        if (path, up) not in self._models:
            self._models[path, up] = _Model(self._resources, path, up)
        return self._models[path, up]

    def _instance(self, placed: PlacedObject, proxy: Proxy) -> _Instance:
        model = self._model(Path(placed.model), placed.up)
        cos, sin = np.cos(np.radians(placed.yaw)), np.sin(np.radians(placed.yaw))
        turn = placed.scale * np.array([(cos, -sin, 0), (sin, cos, 0), (0, 0, 1)])
        corners = _CORNERS * model.size * (0.5, 0.5, 1) @ turn
        x, y, *z = placed.position
        # On a slope it sinks in rather than floats.
        feet = [proxy.ground(x + east, y + north) for east, north, _ in 0.8 * corners[::2]]
        base = np.array([x, y, z[0] if z else min(feet)])

        girth = placed.scale * float(np.hypot(*model.size[:2])) / 2
        height = max(placed.scale * model.size[2], 0.1 * girth, 1e-6)
        cast = TO_SUN[:2] / TO_SUN[2]
        radius = 1.4 * girth + 1.1 * height * float(np.hypot(*cast))
        blur = max(0.22 * min(girth, height) / radius * _FOOTPRINT_SIDE, 2.0)  # texels
        uniforms = {
            "u_turn": turn,
            "u_base": base,
            "u_cast": (*cast, radius, height),
            "u_to_sun": TO_SUN,
            "u_shadow_levels": (1.5, np.log2(blur)),
        }
        if (model, placed.yaw) not in self._footprints:
            self._footprints[model, placed.yaw] = self._footprint(model, uniforms)
        uniforms["u_footprint"] = self._footprints[model, placed.yaw]
        around = (_CORNERS * (radius, radius, 2 * height)) - (0, 0, height)
        return _Instance(model, uniforms, base + corners, base + around)

    def _footprint(self, model: _Model, uniforms: dict[str, Any]) -> Any:
        resources, context = self._resources, self._context
        blank = np.zeros((_FOOTPRINT_SIDE, _FOOTPRINT_SIDE, 4), np.uint8)
        texture = resources.texture("objects", blank, mipmaps=True)
        framebuffer = resources.framebuffer(texture)
        framebuffer.use()
        context.enable_only(moderngl.BLEND)
        context.blend_equation = moderngl.MAX
        for kind, cast in ((1, uniforms["u_cast"]), (2, (0, 0, *uniforms["u_cast"][2:]))):
            program = resources.program(
                "landscape/object.vert", "landscape/object.frag", FOOTPRINT=kind
            )
            model.draw(program, uniforms | {"u_cast": cast, "u_eye": (0, 0, 0)})
        context.blend_equation = moderngl.FUNC_ADD
        resources.drop(framebuffer)
        texture.build_mipmaps()
        return texture

    def _fit_layer(self, size: tuple[int, int]) -> tuple[Any, Any, moderngl.Framebuffer]:
        width, height = (max(side, min(2 * side, _LAYER_SIDE)) for side in size)
        if not self._layer or self._layer[0].width < width or self._layer[0].height < height:
            for thing in reversed(self._layer or ()):
                self._resources.drop(thing)
            colour = self._resources.texture("objects", np.zeros((height, width, 4), np.uint8))
            depth = self._resources.depth_texture("objects", (width, height))
            depth.compare_func, depth.filter = "", (moderngl.NEAREST, moderngl.NEAREST)
            self._layer = colour, depth, self._resources.framebuffer(colour, depth)
        return self._layer


def _box(
    corners: NDArray[np.float64], uniforms: dict[str, Any], size: tuple[int, int]
) -> _Box | None:
    """The pixels that a box in the world may cover, or None."""
    points = (corners - uniforms["u_eye"]) @ uniforms["u_to_cells"]
    a, b = points[_EDGES[:, 0]], points[_EDGES[:, 1]]
    cut = (a[:, 2] > _NEAR_METRES) != (b[:, 2] > _NEAR_METRES)
    a, b = a[cut], b[cut]
    crossings = a + (b - a) * (_NEAR_METRES - a[:, 2:]) / (b[:, 2:] - a[:, 2:])
    points = np.vstack([points[points[:, 2] > _NEAR_METRES], crossings])
    if not len(points):
        return None
    middle, half = np.reshape(uniforms["u_view_cells"], (2, 2))
    pixels = (1 + (points[:, :2] / points[:, 2:] - middle) / half * (1, -1)) * size / 2
    x, y = np.floor(pixels.min(axis=0) - 1).clip(0, size).astype(int).tolist()
    right, top = np.ceil(pixels.max(axis=0) + 1).clip(0, size).astype(int).tolist()
    return (x, y, right - x, top - y) if right > x and top > y else None
