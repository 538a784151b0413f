"""Text for the terminal. Names and contents of files may hold codes that it would obey."""

import logging
import re

import typer

# Control characters, line separators, and the marks that reverse the direction of text.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: object) -> str:
    """One line, with each control character written as its escape."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], str(text).replace("\n", " "))


def say(line: str, *, err: bool = False) -> None:
    typer.echo(printable(line), err=err)


class LogFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record).strip())
