"""The `[lighting]` table of a scene file."""

import datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from scenes.io.file_model import FileModel
from scenes.lighting import Lighting


def _not_a_number(value: Any) -> Any:
    if isinstance(value, int | float):  # which pydantic would take as seconds since 1970
        raise ValueError("should be written YYYY-MM-DD")
    return value


class LightingTable(FileModel):
    sun: tuple[float, float] | None = None
    date: Annotated[datetime.date, BeforeValidator(_not_a_number)] | None = None
    haze: float | None = None
    exposure: float = 0.0

    @classmethod
    def of(cls, lighting: Lighting) -> Self | None:
        """None where nothing is chosen, so that the table is left out."""
        return None if lighting == Lighting() else cls(**vars(lighting))

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        lighting_from(self)
        return self


def lighting_from(table: LightingTable | None) -> Lighting:
    return Lighting(**dict(table)) if table else Lighting()
