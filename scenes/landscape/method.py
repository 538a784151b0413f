"""What a landscape scene asks of a method of painting it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol, get_args

import numpy as np
from numpy.typing import NDArray

from engine import FramePasses, Moment, Pose, Target
from engine.render.frame import Viewport
from scenes.landscape.placed_object import PlacedObject
from scenes.landscape.proxy.proxy import Proxy
from scenes.landscape.render.final_still import FinalStill
from scenes.landscape.style.styles import LandscapeStyle
from scenes.lighting import Lighting

MethodName = Literal["anchored", "frames"]
METHODS: tuple[str, ...] = get_args(MethodName)
Layers = tuple[NDArray[np.uint8], NDArray[np.float32]]


@dataclass(frozen=True, eq=False)
class Staging:
    """All that a user may change between frames. `styles` has a second one to compare."""

    proxy: Proxy
    styles: tuple[LandscapeStyle, ...]
    objects: tuple[PlacedObject, ...]
    hour: float | None
    lighting: Lighting
    view: str


class Method(Protocol):
    """What has no description here is as in `LandscapeScene`."""

    @property
    def samples(self) -> int: ...

    @property
    def settled(self) -> bool: ...

    @property
    def size(self) -> tuple[int, int] | None:
        """Of the first style's last frame; None until there is one."""

    @property
    def pose(self) -> Pose: ...

    def follow(self, staging: Staging) -> None:
        """Take in what has changed, short of any painting."""

    def prepare(self, size: tuple[int, int]) -> None:
        """Be ready to draw frames of that size."""

    def ground(self, x: float, y: float, under: float = -np.inf) -> float:
        """As `Proxy.ground`, of the land as it is shown."""

    def draw(self, target: Target, areas: list[Viewport], pose: Pose) -> None:
        """Each style into its area, and resolve."""

    def frame_passes(self, moment: Moment, size: tuple[int, int]) -> FramePasses: ...

    def proxy_layers(self, pose: Pose) -> Layers: ...

    def pick(self, x: float, y: float) -> NDArray[np.float64] | None: ...

    def final_still(self, size: tuple[int, int]) -> FinalStill: ...

    def checkpoint(self) -> dict[str, NDArray[Any]]: ...

    def restore(self, size: tuple[int, int], state: Mapping[str, NDArray[Any]]) -> None: ...

    def forget(self) -> None: ...

    def update(self) -> None: ...

    def status(self) -> str: ...

    def resynthesized(self) -> float:
        """The median share of a frame after the first."""

    def release(self) -> None: ...
