"""Any file that opens as a model: tells its format, and hands it to that format's reader."""

from __future__ import annotations

import os

from rbd.errors import InputError
from rbd.files.text import decode, read_bytes, tidy
from rbd.formats.context import Context, ReadOptions
from rbd.formats.json_reader import parse_json
from rbd.formats.nesting import split_names
from rbd.formats.yaml_reader import parse_yaml
from rbd.model.model import Model

__all__ = ["ReadOptions", "parse_model", "read_model"]


def read_model(path: str | os.PathLike[str], options: ReadOptions | None = None) -> Model:
    """The model in a file."""
    context = Context(options or ReadOptions(), str(path))
    text = decode(read_bytes(path), context.options.encoding).text
    return _parse(text, "json" if str(path).endswith(".json") else "yaml", context)


def parse_model(text: str, format: str | None = None, options: ReadOptions | None = None) -> Model:
    """The model in a text."""
    return _parse(tidy(text), format, Context(options or ReadOptions()))


def _parse(text: str, format: str | None, context: Context) -> Model:
    from rbd.model.build import build_model

    try:
        document = (parse_json if format == "json" else parse_yaml)(text, context.mistakes)
    except InputError as error:
        context.mistakes.absorb(error)
        context.mistakes.raise_if_any()
    if isinstance(document, dict) and isinstance(document.get("blocks"), dict):
        document["blocks"] = split_names(document["blocks"], context.mistakes)
    return build_model(document, context.file, mistakes=context.mistakes)
