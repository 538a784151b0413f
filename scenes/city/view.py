"""How a city is drawn: the user's choices, and what each quality preset stands for."""

from dataclasses import dataclass

from synthesis import InputError

TEXTURE_MODES = ("cuts", "tiled", "stretched", "baked")  # in the order of wall_texture.glsl


@dataclass(frozen=True)
class Preset:
    samples: int  # see `engine.Target`
    anisotropy: int
    software_taps: int  # stands in for `anisotropy` on a software renderer
    shadow_taps: int  # a side
    near_shadow: tuple[int, float]  # texels and metres a side
    detail: float  # scales the distances within which small things are drawn
    cloud_reflections: bool


PRESETS = {
    "low": Preset(1, 4, 2, 1, (768, 104.0), 0.5, False),
    "medium": Preset(4, 8, 4, 2, (2048, 240.0), 1.3, True),
    "high": Preset(8, 16, 8, 3, (4096, 360.0), 3.0, True),
}


@dataclass(frozen=True)
class CityView:
    """What may change from one frame to the next."""

    textures: str = "cuts"
    hour: float = 15.0  # solar time
    show_cuts: bool = False

    def __post_init__(self) -> None:
        if self.textures not in TEXTURE_MODES:
            raise InputError(
                f"textures: {self.textures!r} is not one of {', '.join(TEXTURE_MODES)}"
            )
        if not 0 <= self.hour <= 24:
            raise InputError(f"hour: {self.hour} is outside 0 to 24")
