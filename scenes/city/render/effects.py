"""What each quality preset spends on the city, beside what it asks of the renderer."""

from collections.abc import Set
from dataclasses import dataclass

from scenes.city.view import EFFECTS


@dataclass(frozen=True)
class Budget:
    effects: frozenset[str]
    detail: float  # scales the ranges of small things
    relief_steps: int = 0
    reflection_steps: int = 0
    fitting_metres: float = 0.0
    near_trees: float = 0.0  # scales the range of their branches; with 0, crowns are clumps

    def defines(self, effects: Set[str]) -> dict[str, int]:
        switches = ("rooms", "fittings", "wear", "bounce", "wind", "cloud_shadows")
        return {name.upper(): name in effects for name in switches} | {
            "RELIEF_STEPS": self.relief_steps * ("relief" in effects),
            "NEIGHBOURS": self.reflection_steps * ("neighbours" in effects),
            "FITTING_METRES": round(self.fitting_metres),
        }


BUDGETS = {
    "low": Budget(frozenset({"traffic", "wind"}), 0.5),
    "medium": Budget(frozenset(EFFECTS), 1.3, 12, 20, 90.0, 1.0),
    "high": Budget(frozenset(EFFECTS), 3.0, 28, 36, 170.0, 2.2),
}
