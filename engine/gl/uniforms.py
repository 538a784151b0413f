"""Typed uniform blocks: frozen dataclasses whose field `name` feeds the uniform `u_name`.

A plain `Uniforms` goes to one program's own uniforms and samplers. An `InterfaceBlock` is packed
once into a buffer that every program shares, and is the GLSL block that has its class's name.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeAlias, get_type_hints

import moderngl
import numpy as np
from numpy.typing import ArrayLike

SAMPLER_TYPES = (0x8B5E, 0x8B62, 0x8DC1)  # 2D, 2D shadow, 2D array

# Each with its floats, and its alignment in floats under std140.
Vec2: TypeAlias = Annotated[ArrayLike, 2, 2]
Vec3: TypeAlias = Annotated[ArrayLike, 3, 4]
Vec4: TypeAlias = Annotated[ArrayLike, 4, 4]
Mat4: TypeAlias = Annotated[ArrayLike, 16, 4]  # also an array of four vec4
Mat3: TypeAlias = ArrayLike  # not for an `InterfaceBlock`, where its columns would need padding

_BINDINGS: dict[str, int] = {}


class Sampler(Protocol):
    def use(self, unit: int, /) -> None: ...


@dataclass(frozen=True, eq=False)
class Uniforms:
    """A field that the program lacks is passed over."""


@dataclass(frozen=True, eq=False)
class Source(Uniforms):
    """The picture that a full-screen pass reads."""

    source: Sampler
    source_texel: Vec2

    @classmethod
    def of(cls, texture: Any) -> Self:
        return cls(texture, (1 / texture.width, 1 / texture.height))


@dataclass(frozen=True, eq=False)
class InterfaceBlock:
    """Its fields are floats and the vector types above, in the order of the GLSL block."""

    binding: ClassVar[int]

    def __init_subclass__(cls) -> None:
        cls.binding = _BINDINGS.setdefault(cls.__name__, len(_BINDINGS))

    def packed(self) -> np.ndarray[Any, np.dtype[np.float32]]:
        kind: type = type(self)
        places, length = std140_layout(kind)
        floats = np.zeros(length, np.float32)
        for name, place in places.items():
            floats[place] = np.ravel(getattr(self, name))
        return floats


@functools.cache
def std140_layout(block: type) -> tuple[dict[str, slice], int]:
    """Where each field lies among the block's floats, and how many those are."""
    hints, places, end = get_type_hints(block, include_extras=True), {}, 0
    for field in fields(block):
        size, alignment = (1, 1) if hints[field.name] is float else hints[field.name].__metadata__
        start = -(-end // alignment) * alignment
        places[field.name] = slice(start, end := start + size)
    return places, -(-end // 4) * 4


class Shader:
    """A program, with its uniforms looked up once.

    If `strict`, a uniform that no block feeds is an error. Some drivers list those that only dead
    code reads; Mesa never does, so the tests still catch one that is forgotten.
    """

    def __init__(self, program: moderngl.Program, strict: bool) -> None:
        self.program, self._strict = program, strict
        self._members: dict[str, tuple[Any, int | None]] = {}  # each with its texture unit
        self._plans: dict[type, list[tuple[str, Any, int | None]]] = {}
        self._values: dict[str, Any] = {}  # which a program keeps, unlike its textures
        self._complete: set[tuple[type, ...]] = set()
        units = iter(range(len(list(program))))
        for name in program:
            member: Any = program[name]
            if isinstance(member, moderngl.UniformBlock):
                member.binding = _BINDINGS[name]
            elif isinstance(member, moderngl.Uniform):
                unit = next(units) if getattr(member, "gl_type", None) in SAMPLER_TYPES else None
                self._members[name.removeprefix("u_")] = member, unit
                if unit is not None:
                    program[name] = unit

    def bind(self, blocks: Iterable[Uniforms], already: Iterable[Uniforms] = ()) -> None:
        """Set every uniform, but for those in the blocks of the draw just before, `already`."""
        blocks, already, values = tuple(blocks), tuple(already), self._values
        for block in blocks:
            if block in already:
                continue
            for name, member, unit in self._plan(type(block)):
                value = getattr(block, name)
                if unit is not None:
                    value.use(unit)
                elif isinstance(value, np.ndarray):
                    if (data := value.astype(np.float32).tobytes()) != values.get(name):
                        member.write(data)
                        values[name] = data
                elif value != values.get(name):
                    member.value = values[name] = value
        if self._strict and (kinds := tuple(map(type, blocks))) not in self._complete:
            fed = {name for kind in kinds for name, _, _ in self._plan(kind)}
            if missing := self._members.keys() - fed:
                raise KeyError(f"no block feeds u_{min(missing)}")
            self._complete.add(kinds)

    def _plan(self, kind: type) -> list[tuple[str, Any, int | None]]:
        if kind not in self._plans:
            names = (field.name for field in fields(kind) if field.name in self._members)
            self._plans[kind] = [(name, *self._members[name]) for name in names]
        return self._plans[kind]
