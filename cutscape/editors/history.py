"""Undo and redo, over values that are never changed in place."""

from typing import Generic, TypeVar

_State = TypeVar("_State")
_MOST_STEPS = 200


class History(Generic[_State]):
    """All the changes between two calls of `settle` are one step."""

    def __init__(self, state: _State) -> None:
        self.now = state
        self._steps, self._at = [state], 0

    def change(self, state: _State) -> None:
        self.now = state

    def settle(self) -> None:
        if self.now is not self._steps[self._at]:
            self._steps = [*self._steps[: self._at + 1], self.now][-_MOST_STEPS:]
            self._at = len(self._steps) - 1

    def can_step(self, by: int) -> bool:
        unsettled = self.now is not self._steps[self._at]
        return by < 0 if unsettled else 0 <= self._at + by < len(self._steps)

    def step(self, by: int) -> None:
        """-1 undoes, and 1 redoes."""
        self.settle()
        self._at = min(max(self._at + by, 0), len(self._steps) - 1)
        self.now = self._steps[self._at]
