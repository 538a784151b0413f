"""Writes `reference/commands.md` from the command line's own help: python docs/commands.py"""

import inspect
import textwrap
from enum import Enum
from pathlib import Path
from typing import Any, get_args, get_type_hints

import typer

from cutscape._main import app

PAGE = Path(__file__).resolve().parent / "reference" / "commands.md"
TOPICS = {
    "studio": "studio",
    "city": "city",
    "landscape": "landscape",
    "prepare": "photos",
    "label": "photos",
    "facade": "facades",
    "paint": "landscape",
    "texture": "materials",
    "fill": "fill",
    "join": "fill",
    "detail": "detail",
    "transfer": "detail",
    "bench": "../guides/benchmark",
    "doctor": "installation",
}
OPENING = """# Commands

Every command and option, as `cutscape COMMAND --help` gives them. `python docs/commands.py` writes
this page. Exit status is 0, 2 for bad input, and 1 for any other failure, with one line that names
the cause.
"""


def entry(parameter: Any, kind: Any) -> str:
    names, value = ", ".join(parameter.opts + parameter.secondary_opts), parameter.metavar or ""
    for one in (kind, *get_args(kind)):
        if inspect.isclass(one) and issubclass(one, Enum) and not value:
            value = "|".join(choice.value for choice in one)
    words, default = parameter.help or "", getattr(parameter.default, "value", parameter.default)
    if parameter.required:
        words += " [required]"
    elif default is not None and kind is not bool and parameter.show_default is True:
        words += f" [default: {default}]"
    usage = f"{names} {value}".strip() if names.startswith("-") else value
    return textwrap.fill(
        f"- `{usage}`: {words.strip()}", 100, subsequent_indent="  ", break_on_hyphens=False
    )


def page() -> str:
    parts = [OPENING]
    root: Any = typer.main.get_command(app)
    for name, command in root.commands.items():
        kinds = get_type_hints(command.callback)
        purpose = f"{inspect.cleandoc(command.help)} [More]({TOPICS[name]}.md)."
        parts.append(f"## {name}\n\n{purpose}\n")
        if entries := [entry(one, kinds[one.name]) + "\n" for one in command.params]:
            parts.append("".join(entries))
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
