"""``rbd edit``."""

from __future__ import annotations

import os
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rbd
from rbd.cli.options import Opener, model_command
from rbd.errors import InputError
from rbd.io.files.confinement import confined_to

File = Annotated[
    Path | None, Argument(metavar="[FILE]", show_default=False, help="A model, or any file that rbd reads.")
]
Example = Annotated[str | None, Option("--example", metavar="NAME", help="Start from a bundled example.")]
Port = Annotated[
    int, Option("--port", min=0, max=65535, metavar="N", help="The port on this machine; 0 picks a free one.")
]
NoBrowser = Annotated[bool, Option("--no-browser", help="Only print the page's address.")]


@model_command
def command(
    opener: Opener, file: File = None, example: Example = None, port: Port = 0, no_browser: NoBrowser = False
) -> None:
    """Draw a system in the browser, and see its answer change.

    A YAML model is edited in place. Any other file, or one opened with flags such as --set, is saved as a new model.
    """
    from rbd.editor.folder import CONVERTED, EXAMPLE, FILE, NEW, Folder, key_of
    from rbd.editor.requests import Requests
    from rbd.editor.server import serve

    if (file and example) or (not file and opener != Opener()):
        raise InputError("--example takes no FILE" if file else "the flags for reading a model need a FILE")
    path = Path(os.path.realpath(file)) if file else None
    folder, converted = Folder(path.parent if path else Path.cwd()), None
    if not folder.path.is_dir():
        raise InputError(f"there is no folder {folder.path}", "create it first")
    key = key_of(path.name) if path else f"{EXAMPLE}:{rbd.example(example).name}" if example else f"{NEW}:"
    if path and (opener != Opener() or not key.startswith(f"{FILE}:")):
        with confined_to(folder.path):
            key, converted = f"{CONVERTED}:{path.name}", opener(path).dumps()
    folder.open(key)

    def ready(address: str) -> None:
        print(f"Editing at {address}\nPress Ctrl-C to stop. Unsaved work is kept.", flush=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(Requests(folder, key, converted), port, ready)
