"""What a misspelt key or value may have meant."""

import difflib
from collections.abc import Collection, Iterable

from synthesis import InputError


def suggestion(word: object, known: Iterable[str]) -> str:
    """The end of a message that offers the closest of `known`, or nothing."""
    folded = {name.lower(): name for name in known}
    close = difflib.get_close_matches(str(word)[:200].strip().lower(), folded, 1)
    return f"; did you mean {folded[close[0]]}?" if close else ""


def not_one_of(value: object, choices: Collection[str]) -> str:
    return f"{value!r:.80} is not one of {', '.join(choices)}{suggestion(value, choices)}"


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name}: {not_one_of(value, choices)}")
