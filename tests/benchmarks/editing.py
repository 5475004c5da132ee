"""From a key pressed on the editor's page to the new picture and the new figure, in Chromium."""

import atexit
import resource
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.editor.running import editing

_SEEN = "([boxes, figure]) => document.querySelectorAll('#canvas .block').length === boxes && FIGURE !== figure"
_FIGURE = "document.querySelector('#figures dd')?.textContent"


def edit_on_the_page(blocks):
    """The call adds a block in series to a row of pairs. It does not wait for the sections below the figures."""
    resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)  # a browser reserves far more than it uses
    stack = ExitStack()
    atexit.register(stack.close)
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    lines = [f"  b{number}: {{rate: {1 + number / blocks:.4f}e-5}}" for number in range(blocks)]
    pairs = " -> ".join(f"parallel(b{number}, b{number + 1})" for number in range(0, blocks, 2))
    (folder / "pairs.yaml").write_text("\n".join(["blocks:", *lines, f"graph: {pairs}", ""]))
    server = stack.enter_context(editing(folder, "pairs.yaml"))
    browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(bypass_csp=True)
    page.goto(server.address)
    page.locator("#formula h3").wait_for(timeout=120_000)

    def call():
        nonlocal blocks
        blocks, figure = blocks + 1, page.evaluate(_FIGURE)
        page.keyboard.press("s")
        page.wait_for_function(_SEEN.replace("FIGURE", _FIGURE), arg=[blocks, figure])
        return blocks

    return call
