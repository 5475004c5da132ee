"""The example files that come with the package."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from rbd.errors import InputError, nearest

_PACKAGE = Path(__file__).parents[1]
_FOLDERS = (_PACKAGE / "diagrams", _PACKAGE.parent / "diagrams")  # in a wheel, and in a checkout


@dataclass(frozen=True)
class Example:
    """A commented model, which ``rbd.loads(example.text)`` opens."""

    name: str
    description: str
    text: str


def examples() -> tuple[Example, ...]:
    """All bundled examples, by name.

    Returns
    -------
    tuple of Example
        Each has a ``name``, a ``description`` and its ``text``.

    Examples
    --------
    >>> import rbd
    >>> "bridge" in [one.name for one in rbd.examples()]
    True
    """
    folder = next((folder for folder in _FOLDERS if folder.is_dir()), _PACKAGE)
    texts = {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.yaml")}
    return tuple(Example(name, text.partition("\n")[0].lstrip("# "), text) for name, text in sorted(texts.items()))


def example(name: str) -> Example:
    """One bundled example.

    Parameters
    ----------
    name : str

    Returns
    -------
    Example

    Examples
    --------
    >>> import rbd
    >>> rbd.loads(rbd.example("bridge").text).name
    'Bridge'
    """
    known = {one.name: one for one in examples()}
    if found := known.get(Path(name).name.removesuffix(".yaml")):
        return found
    raise InputError(f"there is no example '{name}'", nearest(name, known) or f"there are {', '.join(known)}")
