"""The flags that commands share, so that each is spelt and explained in one place."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal, get_type_hints

from typer import Argument, Option

import rbd
from rbd.api.system import study_of
from rbd.cli.output import say
from rbd.cli.values import parse_memory, parse_settings
from rbd.io.files.text import decode, unpacked
from rbd.model.uncertain import is_about_means
from rbd.structure.planner import Method as MethodName

ModelFile = Annotated[
    Path,
    Argument(metavar="FILE", show_default=False, help="A model, network, table or fault tree; - for standard input."),
]
Times = Annotated[
    list[str] | None,
    Option("-t", "--time", metavar="T", help="A time, such as 1000 or 5y, or START:STOP:STEP. Repeatable."),
]
Time = Annotated[str | None, Option("-t", "--time", metavar="T", help="The time, such as 1000 or 5y.")]
Lives = Annotated[
    list[str] | None, Option("--life", metavar="P", help="Give the time at which reliability falls to P. Repeatable.")
]
Given = Annotated[
    str | None, Option("--given", metavar="T0", help="Answer for a system that has survived to the age T0.")
]
Method = Annotated[MethodName, Option("--method", help="How to solve the structure; all are exact.")]
Mode = Annotated[Literal["open", "short"], Option("--mode", help="The failure mode: open circuit or short circuit.")]
WithRepair = Annotated[
    bool, Option("--with-repair", help="Time to the first system failure while redundant blocks are repaired.")
]
Of = Annotated[str | None, Option("--of", metavar="MEASURE", help="Another measure, such as failure_frequency.")]
Pivots = Annotated[
    list[str] | None, Option("--pivot", metavar="BLOCK", help="Take this block as the special element. Repeatable.")
]
Title = Annotated[str | None, Option("--title", metavar="TEXT", help="In place of the model's name.")]
Plot = Annotated[Path | None, Option("--plot", "-o", metavar="OUT", help="A .svg, .png or .pdf file.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object, at full precision.")]
Csv = Annotated[bool, Option("--csv", help="Print the table as CSV, at full precision.")]


def check_plot(system: rbd.System, path: Path | None) -> None:
    """Refuse a wrong name for a picture before the long work."""
    if path:
        from rbd.presentation.canvas import check_picture

        check_picture(path, [study_of(system).model.file])


def _reading(flag: str, metavar: str, help: str) -> Any:
    return Option(flag, metavar=metavar or None, help=help, rich_help_panel="Reading the model")


@dataclass(frozen=True)
class Opener:
    """The flags of every command that takes a model. Call it with a file to get the System."""

    settings: Annotated[list[str] | None, _reading("--set", "NAME=VALUE", "Set a parameter. Repeatable.")] = None
    source: Annotated[str | None, _reading("--source", "NODE", "The source of a network, by id or label.")] = None
    sink: Annotated[str | None, _reading("--sink", "NODE", "The sink of a network, by id or label.")] = None
    terminals: Annotated[
        str | None, _reading("--terminals", "NODES", "In their place, nodes that must stay joined: a,b,c or all.")
    ] = None
    links: Annotated[str | None, _reading("--links", "KEYS", "Block keys for links without a law: p=0.9")] = None
    nodes: Annotated[str | None, _reading("--nodes", "KEYS", "The same for nodes: rate=1e-5,mttr=4")] = None
    demand: Annotated[str | None, _reading("--demand", "AMOUNT", "The capacity that the system must have.")] = None
    directed: Annotated[bool, _reading("--directed", "", "The links of an edge table are one-way.")] = False
    top: Annotated[str | None, _reading("--top", "GATE", "The top gate of a fault tree that has several.")] = None
    include: Annotated[list[str] | None, _reading("--include", "FILE", "Another file of a fault tree.")] = None
    encoding: Annotated[str | None, _reading("--encoding", "NAME", "The file's encoding, such as cp1251.")] = None
    time_unit: Annotated[str | None, _reading("--time-unit", "UNIT", "The unit of the output and of -t: y")] = None
    max_memory: Annotated[str, _reading("--max-memory", "SIZE", "The memory that solving may take.")] = "4GB"

    def __call__(self, file: Path) -> rbd.System:
        return self.all([file])[0]

    def all(self, files: list[Path]) -> list[rbd.System]:
        """Several systems. Each takes those of the ``--set`` parameters that it has."""
        settings, memory = parse_settings(self.settings), parse_memory(self.max_memory)
        loaded = [self._load(file) for file in files]
        declared = [study_of(system).model.parameters for system in loaded]
        unknown = {name for name in settings if not any(name in names for names in declared)}
        systems = []
        for system, names in zip(loaded, declared, strict=True):
            own = {name: value for name, value in settings.items() if name in names or name in unknown}
            asked = system.with_parameters(own) if own else system
            asked = asked.with_time_unit(self.time_unit) if self.time_unit else asked
            systems.append(asked.with_options(max_memory=memory))
            for warning in systems[-1].warnings:
                self.warn(warning)
        return systems

    def warn(self, warning: str) -> None:
        say(f"warning: {warning}")

    def _load(self, file: Path) -> rbd.System:
        names = "source", "sink", "terminals", "links", "nodes", "demand", "directed", "top", "encoding"
        options: dict[str, Any] = {name: getattr(self, name) for name in names}
        options["include"] = tuple(self.include or ())
        options["parameters"] = parse_settings(self.settings).keys()
        if str(file) == "-":
            return rbd.loads(decode(unpacked(sys.stdin.buffer.read()), self.encoding).text, **options)
        return rbd.load(file, **options)


def _routing(flag: str, metavar: str, help: str) -> Any:
    return Option(flag, metavar=metavar, help=help, rich_help_panel="Where there is no exact answer")


@dataclass(frozen=True)
class RoutedOpener(Opener):
    """With the flags of a command whose numbers may come from bounds or from sampling."""

    tolerance: Annotated[str | None, _routing("--tolerance", "E", "The relative error to accept, such as 1%.")] = None
    time_limit: Annotated[str | None, _routing("--time-limit", "S", "Seconds for reaching it; 60 if absent.")] = None
    seed: Annotated[int | None, _routing("--seed", "N", "The seed of any sampling; 0 if absent.")] = None
    cluster: Annotated[str | None, _routing("--cluster", "ADDRESS", "Sample on this Dask scheduler.")] = None

    def all(self, files: list[Path]) -> list[rbd.System]:
        return [
            system.with_options(
                tolerance=self.tolerance, time_limit=self.time_limit, seed=self.seed, cluster=self.cluster
            )
            for system in super().all(files)
        ]


class _VaryingOpener(RoutedOpener):
    def warn(self, warning: str) -> None:
        if not is_about_means(warning):
            super().warn(warning)


def varying_command(function: Callable[..., None]) -> Callable[..., None]:
    """A ``routed_command`` that gives uncertain parameters other values than their means."""
    return model_command(function, _VaryingOpener)


def routed_command(function: Callable[..., None]) -> Callable[..., None]:
    """A ``model_command`` with the flags of a RoutedOpener, but for any that it declares itself."""
    return model_command(function, RoutedOpener)


def model_command(function: Callable[..., None], flags_of: type[Opener] = Opener) -> Callable[..., None]:
    """Give a command the flags of an Opener.

    If its first parameter is ``system``, the command also gets the FILE argument and receives that System. Otherwise
    the first parameter receives the Opener, and the command declares its own files.
    """
    hints = get_type_hints(flags_of, include_extras=True) | get_type_hints(function, include_extras=True)
    keyword = inspect.Parameter.KEYWORD_ONLY
    first, *own = inspect.signature(function).parameters.values()
    shared = [
        inspect.Parameter(field.name, keyword, default=field.default)
        for field in fields(flags_of)
        if field.name not in {one.name for one in own}
    ]
    parameters = [one.replace(kind=keyword, annotation=hints[one.name]) for one in (*own, *shared)]
    if first.name == "system":
        parameters.insert(0, inspect.Parameter("file", keyword, annotation=ModelFile))

    @wraps(function)
    def command(**flags: Any) -> None:
        opener = flags_of(**{one.name: flags.pop(one.name) for one in shared})
        function(opener(flags.pop("file")) if first.name == "system" else opener, **flags)

    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {one.name: one.annotation for one in parameters}
    return command
