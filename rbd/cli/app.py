"""The ``rbd`` program: its commands, and how it ends."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

import rbd
from rbd import progress
from rbd.cli.output import say
from rbd.cli.progress_bars import progress_bar
from rbd.remedies import worded_as_flags

COMMANDS = {
    "Reliability": ("eval", "formula", "explain", "capacity"),
    "Repair": ("availability", "safety", "cost", "states"),
    "Design": ("cuts", "paths", "importance", "sensitivity", "sweep", "solve", "compare", "optimize"),
    "Statistics": ("simulate", "uncertainty", "fit"),
    "Pictures": ("edit", "draw", "plot", "report"),
    "Files": ("example", "check", "convert", "schema"),
}
BROKEN_PIPE, BAD_INPUT, PAST_A_LIMIT = 1, 2, 3  # Typer ends with 1 if the pipe breaks inside a command


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    """Typer's help would print ``<bool>`` after a flag, as if it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


def _print_version(asked: bool) -> None:
    if asked:
        print(f"rbd {rbd.__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Reliability block diagrams: formulas, exact numbers and pictures from a graph file.

    To start:  rbd example bridge > bridge.yaml  and then  rbd eval bridge.yaml
    """


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """The program. If the arguments name a command, no other is loaded."""
    app = typer.Typer(
        cls=_Group,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_program)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    for name in [name for name in arguments[:1] if name in panels] or panels:
        command = import_module(f"rbd.cli.commands.{name}").command
        app.command(name, cls=_Command, rich_help_panel=panels[name], help=_unwrapped(command.__doc__))(command)
    return app


def _unwrapped(docstring: str | None) -> str:
    """Typer would keep the line ends of a docstring, and add the terminal's own."""
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in (docstring or "").split("\n\n"))


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and end with its exit status."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    atexit.register(gc.freeze)  # or Python's last collection would walk the whole model
    sys.set_int_max_str_digits(0)  # counts of paths are exact, however long
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        with progress.shown_by(progress_bar), worded_as_flags():
            try:
                application(arguments)(arguments, prog_name="rbd")
            finally:
                sys.stdout.flush()
    except rbd.LimitError as error:
        _fail(PAST_A_LIMIT, f"limit: {error}")
    except rbd.RBDError as error:
        _fail(BAD_INPUT, *(f"error: {line}" for line in str(error).splitlines()))
    except MemoryError:
        _fail(PAST_A_LIMIT, "limit: the machine ran out of memory; lower --max-memory, and give a --tolerance")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(BROKEN_PIPE)


def _fail(status: int, *lines: str) -> NoReturn:
    for line in lines:
        say(line)
    sys.exit(status)
