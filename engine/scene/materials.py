"""Materials: a pair of shaders with their uniforms, and glTF's metal-roughness model as data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.gl.uniforms import Uniforms

AlphaMode = Literal["opaque", "mask", "blend", "sorted"]
Wrap = Literal["repeat", "clamp", "mirror"]
MAP_NAMES = ("base_colour", "normal", "metal_roughness", "occlusion", "emissive")


@dataclass(frozen=True, eq=False)
class Material:
    """Its fragment shader describes a `Surface` to `shaders/lib/shading.glsl`, which lights it.

    `defines` go over the renderer's own. The alpha mode `sorted` blends a shape that is in order
    from back to front, so that its solid parts need no pass of their own.
    """

    vertex: str
    fragment: str
    defines: Mapping[str, int] = field(default_factory=dict)
    uniforms: tuple[Uniforms, ...] = ()
    double_sided: bool = False
    alpha_mode: AlphaMode = "opaque"


OPAQUE_CASTER = Material("lib/caster.vert", "lib/depth.frag")


@dataclass(frozen=True, eq=False)
class TextureMap:
    """`(H, W, 4)` pixels, and how they are sampled along u and v."""

    pixels: NDArray[np.uint8]
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")
    smooth: bool = True

    def unmirrored(self) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        """Pixels that show the same by repeating plainly, and the factor that u and v then need."""
        pixels = self.pixels
        for axis, wrap in zip((1, 0), self.wrap, strict=True):
            if wrap == "mirror":
                pixels = np.concatenate([pixels, np.flip(pixels, axis)], axis)
        return pixels, np.divide(self.pixels.shape[1::-1], pixels.shape[1::-1], dtype=np.float32)


@dataclass(frozen=True, eq=False)
class PbrMaterial:
    """As in glTF 2.0: linear factors, and `maps` by their `MAP_NAMES`.

    The base colour's factor is in the vertices.
    """

    metallic: float = 0.0
    roughness: float = 0.8
    emissive: tuple[float, float, float] = (0.0, 0.0, 0.0)
    normal_scale: float = 1.0
    occlusion_strength: float = 1.0
    alpha_mode: AlphaMode = "opaque"
    alpha_cutoff: float = 0.5
    double_sided: bool = True
    maps: Mapping[str, TextureMap] = field(default_factory=dict)
