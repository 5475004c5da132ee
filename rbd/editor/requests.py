"""What the page may ask of the server. Each request is a method, whose parameters are the JSON keys."""

from __future__ import annotations

from typing import Any

import rbd
from rbd.editor.edits.actions import Action, Edited, edited
from rbd.editor.folder import CONVERTED, EXAMPLE, Document, Folder
from rbd.editor.form import Field, block_fields
from rbd.editor.worker import DRAWING, FILES, JOBS, RESULTS, Progress, Worker
from rbd.errors import InputError

NAMES = ("open", "choices", "fields", "edit", "keep", "disk", "save", "work", "progress", "cancel")


class Requests:
    """They keep nothing between calls: the page sends the model text with each."""

    def __init__(self, folder: Folder, first: str, converted: str | None = None) -> None:
        self._folder, self._first, self._converted = folder, first, converted
        self._workers = {name: Worker(folder.path) for name in (DRAWING, RESULTS, FILES)}

    def open(self, key: str | None = None, options: dict[str, str] | None = None) -> Document:
        """A document; without a key, the one that the server was started on."""
        kind, _, name = (key := key or self._first).partition(":")
        if key == self._first and self._converted is not None and not options:
            return self._folder.open(key, self._converted)
        if kind != CONVERTED or (key in self._folder.unsaved() and not options):
            return self._folder.open(key)
        text, notes = self.work("convert", {"name": str(self._folder.inside(name)), "options": options or {}})
        return self._folder.open(key, text, notes)

    def choices(self) -> dict[str, object]:
        """All that can be opened."""
        examples = {f"{EXAMPLE}:{example.name}": example.description for example in rbd.examples()}
        return {"unsaved": self._folder.unsaved(), "files": self._folder.files(), "examples": examples}

    def fields(self) -> list[Field]:
        return block_fields()

    def edit(self, text: str, **asked: Any) -> Edited:
        return edited(text, Action(**asked))

    def keep(self, key: str, text: str | None, version: str | None) -> None:
        self._folder.keep(key, text, version)

    def disk(self, file: str, known: str | None = None) -> dict[str, str | None] | None:
        """The file as it is on disk, unless it is still the known version."""
        text, version = self._folder.read(file)
        return None if version == known else {"text": text, "version": version}

    def save(self, key: str, file: str, text: str, version: str | None) -> Document:
        if key.partition(":")[::2] == (CONVERTED, file):
            raise InputError(f"{file} is the original, and is not written over", "give the model another name")
        return self._folder.save(key, file, text, version)

    def work(self, job: str, arguments: dict[str, Any]) -> Any:
        """A job for a worker, which cancels the one that it was doing."""
        if job not in JOBS:
            raise InputError(f"there is no job '{job}'")
        return self._workers[JOBS[job].worker].run(job, arguments)

    def progress(self) -> Progress | None:
        return self._workers[FILES].progress or self._workers[RESULTS].progress

    def cancel(self) -> None:
        for name in (RESULTS, FILES):
            self._workers[name].cancel()

    def close(self) -> None:
        for worker in self._workers.values():
            worker.close()
