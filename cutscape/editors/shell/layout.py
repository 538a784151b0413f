"""Where the window's panels are. They tile it, so none can cover another."""

from dataclasses import dataclass

Box = tuple[float, float, float, float]  # left, top, width and height, in points

_MENU, _STATUS, _TIMELINE, _SIDE, _MARGIN = 31, 26, 92, 312, 8


@dataclass(frozen=True)
class Layout:
    """`view` has the film's shape, and lies in the middle of the room that the others leave."""

    menu: Box
    side: Box
    timeline: Box
    status: Box
    view: Box

    @classmethod
    def of(cls, points: tuple[float, float], film: tuple[int, int]) -> "Layout":
        width, height = points
        side, middle = min(_SIDE, width // 2), max(height - _MENU - _STATUS, 2)
        left, timeline = width - side, min(_TIMELINE, middle // 2)
        room = max(left - 2 * _MARGIN, 1), max(middle - timeline - 2 * _MARGIN, 1)
        zoom = min(room[0] / film[0], room[1] / film[1])
        wide, high = max(round(zoom * film[0]), 1), max(round(zoom * film[1]), 1)
        return cls(
            (0, 0, width, _MENU),
            (left, _MENU, side, middle),
            (0, _MENU + middle - timeline, left, timeline),
            (0, _MENU + middle, width, _STATUS),
            ((left - wide) // 2, _MENU + (middle - timeline - high) // 2, wide, high),
        )
