"""What a facade is made of. Lengths are metres and colours are sRGB hex, unless stated."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Grid:
    """Bays and floors. The periods are given in texels, which keeps them exact."""

    bays: int
    floors: int
    bay_texels: int
    floor_texels: int
    street_texels: int
    cornice_texels: int
    scale: int = 48  # texels a metre

    @property
    def shape(self) -> tuple[int, int]:
        rows = self.street_texels + self.floors * self.floor_texels + self.cornice_texels
        return rows, self.bays * self.bay_texels

    @property
    def bay_width(self) -> float:
        return self.bay_texels / self.scale

    @property
    def floor_height(self) -> float:
        return self.floor_texels / self.scale

    @property
    def street_height(self) -> float:
        return self.street_texels / self.scale

    @property
    def cornice_height(self) -> float:
        return self.cornice_texels / self.scale

    @property
    def width(self) -> float:
        return self.shape[1] / self.scale

    @property
    def height(self) -> float:
        return self.shape[0] / self.scale

    @property
    def bay_lines(self) -> list[float]:
        """The centre of every pier, including the half piers at both edges."""
        return [line * self.bay_width for line in range(self.bays + 1)]

    @property
    def bay_centres(self) -> list[float]:
        return [(bay + 0.5) * self.bay_width for bay in range(self.bays)]

    @property
    def floor_levels(self) -> list[float]:
        """The bottom of every upper floor."""
        return [self.street_height + floor * self.floor_height for floor in range(self.floors)]


@dataclass(frozen=True)
class Surface:
    kind: Literal["brick", "ashlar", "rustic", "stucco", "panels"]
    colour: str


@dataclass(frozen=True)
class Window:
    """The openings of one upper bay, and their dressings."""

    width: float
    height: float
    sill: float  # above the floor level
    frame: str
    panes: tuple[int, int] = (2, 3)  # columns, rows
    sash: bool = False  # slides up, where a casement swings
    rise: float = 0.0  # of the arched head
    per_bay: int = 1
    surround: float = 0.0  # width of the architrave
    head: Literal["plain", "lintel", "voussoirs", "keystone", "hood", "pediment"] = "plain"
    apron: str | None = None  # colour of a panel under the sill
    shutters: str | None = None
    balcony: Literal["none", "guard", "slab", "continuous", "panel"] = "none"
    flowers: float = 0.0  # share of windows
    coolers: float = 0.0  # share of windows
    office: bool = False  # blinds and ceiling lights, where a home has curtains
    leaded: bool = False  # small dark panes, with no room behind


@dataclass(frozen=True)
class Glazing:
    """Glass that runs from bay line to bay line: ribbon windows or a curtain wall."""

    tint: str
    mullion: str
    sill: float  # above the floor level
    height: float
    panes: int  # in a bay
    spandrel: str | None = None  # colour of the opaque panels; None leaves the wall showing


@dataclass(frozen=True)
class Style:
    grid: Grid
    storeys: tuple[int, int]
    wall: Surface
    base: Surface
    trim: str
    openings: Window | Glazing | None
    street: Literal["houses", "shops", "arcade", "loading", "lobby", "portal", "garage"]
    crown: Literal["eaves", "dentils", "brackets", "corbels", "fluted", "coping", "louvres"]
    crown_colour: str | None = None  # None takes the trim
    pilasters: float = 0.0  # width, on every bay line
    string_course: float = 0.0  # height, at every floor level
    quoins: bool = False
    pitched: bool = False
    wear: float = 1.0  # strength of the weathering
