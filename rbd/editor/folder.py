"""The model's folder: the only place where the editor reads and writes, and where it keeps unsaved work."""

from __future__ import annotations

import codecs
import hashlib
import json
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote

import rbd
from rbd.errors import InputError, RBDError
from rbd.io.files.confinement import check_inside, confined_to
from rbd.io.files.output import write_whole
from rbd.io.files.text import decode, read_bytes
from rbd.io.reading import FORMATS

MODEL_SUFFIXES = (".yaml", ".yml")
NEW, EXAMPLE, FILE, CONVERTED = "new", "example", "file", "converted"
MOST_FILES_LISTED = 500

_DRAFT = ".rbd-draft"


class ChangedOnDisk(RBDError):
    """Saving would overwrite what the page has not seen."""


@dataclass(frozen=True)
class Document:
    """What the page has open. Its ``key`` is a kind and a name, such as ``file:plant.yaml`` or ``example:bridge``.

    ``text`` is what it started from, and ``draft`` any unsaved change to that. ``version`` tells one content of
    ``file`` from another, and is None while there is no such file.
    """

    key: str
    file: str
    text: str
    version: str | None = None
    draft: str | None = None
    notes: tuple[str, ...] = ()


class Folder:
    """Every name is checked against it, after following links."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self._writing = threading.Lock()

    def inside(self, name: str) -> Path:
        with confined_to(self.path):
            check_inside(self.path / name, name)
        return self.path / name

    def open(self, key: str, converted: str = "", notes: tuple[str, ...] = ()) -> Document:
        """A document with its unsaved work. For a file of another format, the caller gives its text as a model."""
        kind, _, name = key.partition(":")
        if kind == FILE:
            document = Document(key, name, *self.read(name))
        elif kind in (NEW, EXAMPLE, CONVERTED):
            text = rbd.example(name).text if kind == EXAMPLE else converted
            document = Document(key, self._free_name(name.partition(".")[0] or "model"), text, notes=notes)
        else:
            raise InputError(f"there is no document '{key}'")
        draft = self._draft(self._draft_path(key))
        return replace(document, draft=draft["text"], version=draft.get("version")) if draft else document

    def read(self, name: str) -> tuple[str, str | None]:
        """The text and the version of a model file."""
        data = self._bytes(name)
        return ("", None) if data is None else (decode(data).text, _version(data))

    def save(self, key: str, name: str, text: str, version: str | None) -> Document:
        """Write a model whole, if the file still is as ``version`` says. Line ends and a byte-order mark are kept."""
        with self._writing:
            old = self._bytes(name)
            if old is not None and _version(old) != version:
                raise ChangedOnDisk(f"{name} has changed on disk" if key == f"{FILE}:{name}" else f"{name} exists")
            data = (text.replace("\n", "\r\n") if b"\r\n" in (old or b"") else text).encode("utf-8", "replace")
            data = codecs.BOM_UTF8 * (old or b"").startswith(codecs.BOM_UTF8) + data
            write_whole(self.inside(name), data)
        self.keep(key, None)
        return Document(f"{FILE}:{name}", name, text, _version(data))

    def keep(self, key: str, text: str | None, version: str | None = None) -> None:
        """Keep unsaved work beside the model; without a text, there is none."""
        with self._writing:
            if text is None:
                self._draft_path(key).unlink(missing_ok=True)
            else:
                write_whole(self._draft_path(key), json.dumps({"key": key, "version": version, "text": text}))

    def files(self) -> list[str]:
        """The keys of the files that may open as models."""
        names = sorted(path.name for path in self.path.iterdir() if path.is_file() and not path.name.startswith("."))
        return [key_of(name) for name in names if FORMATS.keys() & name.lower().split(".")[1:]][:MOST_FILES_LISTED]

    def unsaved(self) -> list[str]:
        """The keys of the documents that have unsaved work."""
        return [draft["key"] for path in sorted(self.path.glob(f".*{_DRAFT}")) if (draft := self._draft(path))]

    def _bytes(self, name: str) -> bytes | None:
        path = self.inside(name)
        if path.suffix.lower() not in MODEL_SUFFIXES or path.resolve().suffix.lower() not in MODEL_SUFFIXES:
            raise InputError(f"'{name}' is no name for a model file", "end it in .yaml")
        if path.exists() and not path.is_file():
            raise InputError(f"{name} is no ordinary file", "choose another name")
        return read_bytes(path) if path.exists() else None

    def _free_name(self, stem: str) -> str:
        name, number = f"{stem}.yaml", 1
        while (self.path / name).exists():
            name = f"{stem}-{(number := number + 1)}.yaml"
        return name

    def _draft_path(self, key: str) -> Path:
        name = quote(key.removeprefix(f"{FILE}:"), safe="")
        short = name if len(name) < 100 else hashlib.sha256(name.encode()).hexdigest()
        path = self.path / f".{short}{_DRAFT}"
        if path.is_symlink():
            raise InputError(f"{path.name} is a link, so unsaved work cannot be kept there", "remove it")
        return path

    def _draft(self, path: Path) -> dict[str, str] | None:
        with suppress(OSError, ValueError):
            draft = json.loads(path.read_bytes()) if path.is_file() and not path.is_symlink() else None
            if isinstance(draft, dict) and isinstance(draft.get("key"), str) and isinstance(draft.get("text"), str):
                return draft
        return None


def key_of(name: str) -> str:
    """A YAML file is edited in place. Any other is converted, and saved under a new name."""
    return f"{FILE if name.lower().endswith(MODEL_SUFFIXES) else CONVERTED}:{name}"


def _version(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
