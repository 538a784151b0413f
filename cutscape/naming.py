"""The library's errors name its parameters. The user knows them as files and options."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager


@contextmanager
def naming(names: Mapping[str, object]) -> Iterator[None]:
    """Within this, an `InputError` that begins with a key of `names` begins with its value."""
    from synthesis import InputError

    try:
        yield
    except InputError as error:
        name, colon, cause = str(error).partition(": ")
        if names.get(name) is None:
            raise
        raise InputError(f"{names[name]}{colon}{cause}") from None


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def flags(*names: str) -> dict[str, object]:
    """Each parameter's option, where that is the same word."""
    return {name: flag(name) for name in names}
