"""Record what a release offers, writes and answers, for ``test_promise.py`` to hold every later version to.

Run it where ``import rbd`` gives that release: ``python tests/released/record.py COMMIT``.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import shutil
import sys
from pathlib import Path

import typer

import rbd
import rbd.results
from rbd.cli.app import application, main

HERE = Path(__file__).resolve().parent
WRITTEN = ("yaml", "json", "dot", "graphml")
QUESTIONS = (
    "availability {} -t 50",
    "cuts {} -t 100 --limit 3",
    "importance {} -t 100",
    "sensitivity {} -t 100 --no-mttf",
    "check {}",
)


def interface():
    """Each public name, parameter, field of a result, command and flag, as a line."""
    for module in (rbd, rbd.results):
        for name in module.__all__:
            yield from _members(f"{module.__name__}.{name}", getattr(module, name))
    for name, command in typer.main.get_command(application()).commands.items():
        yield from (f"rbd {name} {flag}" for one in command.params for flag in (*one.opts, *one.secondary_opts))


def _members(title, thing):
    yield title
    if inspect.isfunction(thing):
        for place, one in enumerate(inspect.signature(thing).parameters.values()):
            yield f"{title}({one.name}{'' if one.default is one.empty else '=...'})"
            if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD):
                yield f"{title}({place}: {one.name})"
    elif dataclasses.is_dataclass(thing):
        yield from (f"{title}.{field.name}" for field in dataclasses.fields(thing) if field.name[0] != "_")
    elif inspect.isclass(thing) and not issubclass(thing, Exception):
        for name in (name for name in dir(thing) if name[0] != "_" or name == "__init__"):
            yield from _members(f"{title}.{name}", getattr(thing, name))


def answer(line):
    """The JSON that a command prints; None if it refuses."""
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
        try:
            main([*shlex.split(line), "--json"])
        except SystemExit as end:
            return None if end.code else json.loads(printed.getvalue())


def record(folder):
    shutil.copytree(HERE / "models", folder)
    lines = []
    for source in sorted(folder.iterdir()):
        lines += [question.format(source.name) for question in ("eval {} -t 100 --life 0.9", *QUESTIONS)]
        for suffix in WRITTEN:
            rbd.load(source).save(folder / f"{source.stem}-written.{suffix}")
            lines.append(f"eval {source.stem}-written.{suffix} -t 100")
    with contextlib.chdir(folder):
        answers = [f"{json.dumps(line)}: {json.dumps(found)}" for line in lines if (found := answer(line))]
    (folder / "answers.json").write_text("{\n" + ",\n".join(answers) + "\n}\n", encoding="utf-8")
    (folder / "interface.txt").write_text("\n".join(sorted(set(interface()))) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(HERE / sys.argv[1])
