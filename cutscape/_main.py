"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import gc
import io
import logging
import math
import signal
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from cutscape import __version__
from cutscape.commands.bench import bench
from cutscape.commands.city import city
from cutscape.commands.detail import detail
from cutscape.commands.doctor import doctor
from cutscape.commands.facade import facade
from cutscape.commands.fill import fill
from cutscape.commands.join import join
from cutscape.commands.label import label
from cutscape.commands.landscape import landscape
from cutscape.commands.paint import paint
from cutscape.commands.prepare import prepare
from cutscape.commands.studio import studio
from cutscape.commands.texture import texture
from cutscape.commands.transfer import transfer
from cutscape.interruption import telling_what_is_kept
from cutscape.leaving import exit_now, own_process
from cutscape.terminal import LogFormatter, say

_BAD_INPUT, _FAILURE = 2, 1
_UNUSED_MODULES = ("numpy.f2py", "numpy.testing")
_COLLECT_AFTER_OBJECTS = 200_000


class _Command(TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        for option in self.params:
            if isinstance(value := ctx.params.get(option.name), float) and math.isnan(value):
                raise typer.BadParameter("nan is not a number", ctx, param_hint=option.opts[:1])
        with telling_what_is_kept():
            return super().invoke(ctx)


app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_SYNTHESIS = (facade, paint, texture, fill, join, detail, transfer)
for _command in (studio, city, landscape, prepare, label, *_SYNTHESIS, bench, doctor):
    app.command(cls=_Command)(_command)


@app.callback(invoke_without_command=True)
def _cutscape(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Turn a few photographs into worlds."""
    if version or context.invoked_subcommand is None:
        typer.echo(f"cutscape {__version__}" if version else context.get_help())
        raise typer.Exit


def run(arguments: list[str]) -> int:
    """Run a command and return its exit status. Expected faults become one line."""
    handler = logging.StreamHandler()
    handler.setFormatter(LogFormatter("cutscape: %(message)s"))
    logging.basicConfig(handlers=[handler])
    try:
        status = app(arguments, prog_name="cutscape", standalone_mode=False)
    except Exception as error:
        fault = _describe(error)
        if fault is None:
            raise
        say(f"cutscape: {fault[0]}", err=True)
        return fault[1]
    return _FAILURE if status else 0


def _describe(error: Exception) -> tuple[str, int] | None:
    if hasattr(error, "format_message"):  # the parser's own
        return error.format_message().replace("Value error, ", ""), _BAD_INPUT
    from engine import GraphicsError
    from synthesis import InputError

    if isinstance(error, InputError):
        return str(error), _BAD_INPUT
    if isinstance(error, GraphicsError | OSError):
        return str(error), _FAILURE
    if isinstance(error, MemoryError):
        return "out of memory; ask for a smaller size", _FAILURE
    return None


def _defer_imports() -> None:
    """SciPy asks NumPy for every name that it has, which would load packages that nothing uses."""

    class Finder:
        @staticmethod
        def find_spec(name: str, path: Any, target: Any = None) -> ModuleSpec | None:
            spec = PathFinder.find_spec(name, path) if name in _UNUSED_MODULES else None
            if spec and spec.loader:
                spec.loader = LazyLoader(spec.loader)
            return spec

    sys.meta_path.insert(0, Finder)


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that scratch files are removed
    if isinstance(sys.stdout, io.TextIOWrapper):  # its code page may lack a file name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports and numba's compiler make millions of objects that all stay, and collecting among them
    # is a seventh of a short command's time.
    gc.set_threshold(_COLLECT_AFTER_OBJECTS, 20, 20)
    logging.captureWarnings(True)  # a library's may quote a file
    _defer_imports()
    own_process()
    exit_now(run(sys.argv[1:]))
