"""Makes the library reference from the docstrings: ``python docs/reference.py > docs/reference.md``."""

from __future__ import annotations

import dataclasses
import inspect
import re
import sys
from collections.abc import Iterator

import rbd
from rbd import results

HEAD = """\
# Library reference

Every public name, from its docstring; `help()` shows the same with an example. [Library](library.md) is the guide.
`docs/reference.py` makes this page."""
SECTION = re.compile(r"^(\w[\w ]+)\n-{3,}\n", re.MULTILINE)
TABLES = {"Parameters": "Parameter", "Attributes": "Attribute"}


def page() -> str:
    public = {name: getattr(rbd, name) for name in rbd.__all__}
    errors = {name: one for name, one in public.items() if inspect.getmodule(one).__name__ == "rbd.errors"}
    methods = {name: one for name, one in vars(rbd.System).items() if not name.startswith("_")}
    shared = {name: getattr(results.Check, name) for name in ("to_dict", "to_frame")}
    chapters = {
        "Getting a system": entries("rbd", {name: one for name, one in public.items() if name not in errors}),
        "Methods of System": entries("System", methods),
        "Results": [
            *entries("result", shared),
            *entries("rbd.results", {n: vars(results)[n] for n in results.__all__}),
        ],
        "Errors": entries("rbd", errors),
    }
    return "\n\n".join([HEAD, *(text for title, texts in chapters.items() for text in (f"## {title}", *texts))]) + "\n"


def entries(owner: str, things: dict[str, object]) -> Iterator[str]:
    for name, thing in things.items():
        yield f"### {owner}.{name}"
        if (own := getattr(thing, "__name__", name)) != name:
            yield f"The same as `{own}`."
            continue
        is_result = dataclasses.is_dataclass(thing) and owner != "rbd"
        if callable(thing) and not is_result and not (inspect.isclass(thing) and issubclass(thing, Exception)):
            yield f"`{name}{signature(thing)}`"
        summary, *sections = SECTION.split(inspect.getdoc(thing) or "")
        yield markdown(summary.split("\n>>>")[0].strip())
        for title, body in zip(sections[::2], sections[1::2], strict=True):
            if title in TABLES:
                yield f"| {TABLES[title]} | Type | Meaning |\n|---|---|---|\n" + "\n".join(map(row, items(body)))
            elif title == "Returns":
                yield from (f"Returns `{kind}`. {words}".rstrip() for kind, _, words in items(body))
            elif title != "Examples":
                yield markdown(body.strip())


def signature(function: object) -> str:
    kept = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    return str(inspect.Signature([one.replace(annotation=inspect.Parameter.empty) for one in kept]))


def items(body: str) -> Iterator[tuple[str, str, str]]:
    """The names, the type and the description of each entry of a numpydoc section."""
    for head, text in re.findall(r"^(\S.*)\n?((?: +.*\n?)*)", body, re.MULTILINE):
        names, _, kind = head.partition(" : ")
        yield names, kind, markdown(" ".join(text.split()))


def row(item: tuple[str, str, str]) -> str:
    names, kind, words = (cell.replace("|", "&#124;") for cell in item)
    return f"| `{names}` | {kind} | {words} |"


def markdown(text: str) -> str:
    return text.replace("``", "`")


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
