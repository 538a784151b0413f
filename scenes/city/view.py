"""How a city is drawn: the user's choices."""

from dataclasses import dataclass, field, replace

from scenes.io.spelling import check_choice
from scenes.lighting import Lighting
from synthesis import InputError

TEXTURE_MODES = ("cuts", "tiled", "stretched", "baked")  # in the order of wall_texture.glsl
# What may be switched off. Each quality preset has those that it can afford.
EFFECTS = (
    *("relief", "rooms", "fittings", "neighbours", "traffic", "people"),
    *("wear", "bounce", "wind", "cloud_shadows"),
)


@dataclass(frozen=True)
class CityView:
    """What may change from one frame to the next. `without` names effects to leave out."""

    textures: str = "cuts"
    hour: float = 15.0  # solar time
    show_cuts: bool = False
    lighting: Lighting = field(default_factory=Lighting)
    without: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.textures not in TEXTURE_MODES:
            raise InputError(
                f"textures: {self.textures!r} is not one of {', '.join(TEXTURE_MODES)}"
            )
        for name in self.without:
            check_choice("without", name, EFFECTS)
        if not 0 <= self.hour <= 24:
            raise InputError(f"hour: {self.hour} is outside 0 to 24")


def at_hour(view: CityView, hour: float) -> CityView:
    """With the sun where it stands at that hour, even if it was placed by hand."""
    return replace(view, hour=hour, lighting=replace(view.lighting, sun=None))
