"""A model that is spread over several files, as one tree of elements. Only files are read, never a URL."""

from __future__ import annotations

import os
import re
from pathlib import Path

from rbd.errors import InputError, LimitError, LineIn, placed
from rbd.io.context import Context
from rbd.io.files.markup import DEEPEST_XML, Element, declared_encoding, parse_xml
from rbd.io.files.text import decode, nearest_file, read_bytes

ROOTS = ("opsa-mef", "open-psa")

_ELSEWHERE = re.compile(r"[A-Za-z][\w+.-]+:|[/\\]{2}")
_WHOLE = re.compile(r"xpointer\(/[\w-]+/\*\)")


def with_includes(root: Element, context: Context) -> Element:
    """The root, with the files of the ``include`` option added and each ``<include>`` replaced by its content."""
    own = Path(context.file or "<model>")
    files = _Files(context, own)
    files.splice(root, (own,), depth=0)
    given = context.options.include
    for name in [given] if isinstance(given, str | os.PathLike) else given:
        root.children += files.content(os.fspath(name), Path(), None, (), depth=0)
    return root


class _Files:
    def __init__(self, context: Context, own: Path) -> None:
        self.context = context
        self.read = {own.resolve(): True}
        """Whether each file that was read is a whole model."""

    def splice(self, parent: Element, around: tuple[Path, ...], depth: int) -> None:
        """``around`` has the files that are open, the innermost last."""
        if depth > DEEPEST_XML:
            raise LimitError(f"with its included files, the model nests deeper than the limit of {DEEPEST_XML}")
        children = []
        for child in parent.children:
            if child.tag == "include":
                children += self.content(_file_of(child), around[-1].parent, child.line, around, depth + 1)
            else:
                children.append(child)
                if child.children:
                    self.splice(child, around, depth + 1)
        parent.children = children

    def content(self, name: str, folder: Path, line: int | None, around: tuple[Path, ...], depth: int) -> list[Element]:
        if _ELSEWHERE.match(name):
            raise InputError(f"'{name[:100]}' is a URL, and nothing is fetched", "save the file beside the model", line)
        path = folder / name.replace("\\", "/")
        if not os.path.isfile(path):
            raise InputError(f"there is no file {path} to include", nearest_file(path), line)
        if path.resolve() in map(Path.resolve, around):
            raise InputError(f"{path} includes itself", "leave one <include> out", line)
        if self.read.get(path.resolve()):
            return []
        if path.resolve() in self.read:
            raise InputError(f"{path} is included twice", "include it once, and refer to it by a name", line)
        root = self._parsed(path)
        self.read[path.resolve()] = root.tag in (*ROOTS, "model-data")
        holder = root if root.tag in ROOTS else Element("", {}, root.line, [root])
        self.splice(holder, (*around, path), depth + 1)
        return holder.children

    def _parsed(self, path: Path) -> Element:
        with placed(str(path)):
            data = read_bytes(path)
            root = parse_xml(decode(data, self.context.options.encoding or declared_encoding(data)).text)
        for element in (root, *root.descendants()):
            element.line = LineIn(element.line, str(path))
        return root


def _file_of(include: Element) -> str:
    """The file of the format's own ``<include file=...>``, or of XInclude's ``<xi:include href=...>``."""
    if not _WHOLE.fullmatch(pointer := include.attributes.get("xpointer", "xpointer(/opsa-mef/*)")):
        raise InputError(f"'{pointer}' picks a part of a file", "include whole files", include.line)
    return include.attributes.get("href") or include.required("file")
