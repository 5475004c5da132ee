"""What every reader is given: the user's options, and places for its mistakes and warnings."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rbd.errors import InputError, Mistake, Mistakes, line_of
from rbd.io.files.confinement import check_inside
from rbd.io.files.text import nearest_file
from rbd.io.key_words import FIRST_KEYS
from rbd.remedies import Option

Document = dict[str, Any]
"""A model file as nested dicts and lists, which ``build_model`` turns into a Model. Every reader makes one."""

Attributes = dict[str, Any]
"""The keys of a block, or the attributes of a node or a link."""

FileName = str | os.PathLike[str]


@dataclass(frozen=True)
class ReadOptions:
    """What a file may leave to its reader.

    ``source`` and ``sink`` pick the terminals, or ``terminals`` a set of them. ``links`` and ``nodes`` are block keys
    for those without a lifetime law, as a mapping or as text such as ``rate=1e-5,mttr=4``. ``directed`` makes the links
    of an edge table one-way, ``top`` picks the top gate of a fault tree, ``include`` names its other files, and
    ``encoding`` overrides the guess. A ``demand`` takes the place of any in the file.
    """

    source: Hashable | None = None
    sink: Hashable | None = None
    terminals: str | Collection[Hashable] | None = None
    links: str | Mapping[str, object] | None = None
    nodes: str | Mapping[str, object] | None = None
    demand: float | str | None = None
    directed: bool = False
    top: str | None = None
    encoding: str | None = None
    include: FileName | Sequence[FileName] = ()
    parameters: Collection[str] = ()
    """Names in ``links`` and ``nodes`` that are parameters, even if links or nodes have attributes called so."""

    def __post_init__(self) -> None:
        if self.terminals is not None and self.has_ends:
            remedy = f"give either {Option('terminals')}, or {Option('source')} and {Option('sink')}"
            raise InputError("a terminal set has no source and no sink", remedy)
        if isinstance(self.terminals, Iterable) and not isinstance(self.terminals, str | list):
            object.__setattr__(self, "terminals", list(self.terminals))

    @property
    def has_ends(self) -> bool:
        """Whether a source or a sink is picked, which sets aside a terminal set that the file has."""
        return self.source is not None or self.sink is not None


@dataclass
class Context:
    """The state of one reading."""

    options: ReadOptions = field(default_factory=ReadOptions)
    file: str | None = None
    warnings: list[Mistake] = field(default_factory=list)
    added_keys: dict[str, bool] = field(default_factory=dict)
    """Whether each added key that was met as a heading is read as that key."""
    sure_keys: set[str] = field(default_factory=lambda: set(FIRST_KEYS))
    """Those that head no column by chance. A table adds the keys that it has with the prefix, or with inner keys."""
    mistakes: Mistakes = field(init=False)

    def __post_init__(self) -> None:
        self.mistakes = Mistakes(self.file)

    def takes(self, key: str) -> bool:
        """Whether a column or an attribute with the name of this block key stands for it."""
        return key in self.sure_keys or self.added_keys.setdefault(key, True)

    def warn(self, cause: str, remedy: str = "", line: int | None = None) -> None:
        self.warnings.append(Mistake(cause, remedy, line, self.file))

    def warn_unused(self, kind: str, *options: str) -> None:
        """Say which of these options were given although they mean nothing for this kind of file."""
        for option in options:
            if (value := getattr(self.options, option)) is not None and value is not False and value != ():
                self.warn(f"{Option(option)} has no effect on {kind}")

    def beside(self, name: str) -> Path:
        """The path of a file that the model names, in the spelling of Windows or of any other system."""
        path = Path(self.file or "").parent / name.replace("\\", "/")
        check_inside(path, name)
        if not os.path.exists(path):
            remedy = nearest_file(path) or "its path is counted from the folder of the model"
            raise InputError(f"there is no file {path}", remedy, line_of(name))
        if not os.path.isfile(path):  # a device or a pipe might never end
            raise InputError(f"{path} is no ordinary file", "name a table", line_of(name))
        return path
