"""The report at work in headless Chromium. A probe in the page uses it as a reader would, and tells what it saw."""

import html
import json
import math
import os
import re
import shutil
import subprocess

import pytest

import rbd

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
]
MARKUP = "</script><b id=made>x</b> & 'y'"
WATCH = "<script>const errors = []; addEventListener('error', (event) => errors.push(event.message));</script>"
PROBE = """<script>
const slider = document.getElementById("time");
const boxes = [...document.querySelectorAll("#diagram .block")];
const reading = (key) => document.querySelector(`.tiles [data-reading=${key}]`).textContent;
const look = () => ({
  time: reading("time"),
  reliability: reading("reliability"),
  fills: boxes.map((box) => getComputedStyle(box.querySelector("path")).fill),
});
const seen = { start: look(), slider: slider.checkVisibility() };
slider.value = slider.max;
slider.dispatchEvent(new Event("input"));
seen.end = look();
seen.cards = boxes.map((box) => {
  box.scrollIntoView({ block: "center" });
  const { left, top, width, height } = box.getBoundingClientRect();
  const under = document.elementFromPoint(left + width / 2, top + height / 2);
  under.closest(".block").dispatchEvent(new Event("pointerenter"));
  return document.getElementById("card").innerText;
});
boxes.at(-1).dispatchEvent(new Event("pointerleave"));
seen.cardStays = document.getElementById("card").checkVisibility();
dispatchEvent(new Event("beforeprint"));
seen.printed = look();
const power = document.querySelector("msup");
seen.raised = power.lastChild.getBoundingClientRect().bottom < power.firstChild.getBoundingClientRect().bottom;
seen.overflow = document.documentElement.scrollWidth > document.documentElement.clientWidth;
seen.title = document.querySelector("h1").textContent;
seen.made = document.getElementById("made") !== null;
seen.errors = errors;
document.body.replaceChildren(Object.assign(document.createElement("pre"), { textContent: JSON.stringify(seen) }));
</script>"""

pytestmark = pytest.mark.skipif(BROWSER is None, reason="needs Chromium")


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    page = folder / "report.html"
    spare = rbd.Block("__proto__", rate=0.002, label=MARKUP)
    rbd.System(rbd.parallel(rbd.Block(MARKUP, rate=0.001), spare), name=MARKUP).report(page, t=500)
    text = page.read_text(encoding="utf-8")
    page.write_text(text.replace("</head>", f"{WATCH}</head>").replace("</body>", f"{PROBE}</body>"), encoding="utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *FLAGS, *as_root, f"--user-data-dir={folder / 'profile'}", "--dump-dom", page.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True)
    return json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", done.stdout, re.DOTALL)[1]))


def time_of(look):
    return float(look["time"].split()[0])


def test_the_page_is_typeset_and_fits_without_errors(seen):
    assert seen["errors"] == []
    assert seen["raised"]
    assert not seen["overflow"]


def test_the_slider_changes_the_numbers_and_the_colours(seen):
    assert seen["slider"]
    assert 500 == time_of(seen["start"]) < time_of(seen["end"])
    for look in (seen["start"], seen["end"]):
        t = time_of(look)
        assert float(look["reliability"]) == pytest.approx(1 - math.expm1(-t / 1000) * math.expm1(-t / 500), rel=1e-5)
    assert all(before != after for before, after in zip(seen["start"]["fills"], seen["end"]["fills"], strict=True))


def test_pointing_at_a_block_shows_its_data_at_the_sliders_time(seen):
    first, second = seen["cards"]
    assert first.startswith(MARKUP)
    assert f"{math.exp(-time_of(seen['end']) / 1000):.6g}" in first
    assert second.startswith("__proto__")
    assert "λ = 0.002/h" in second
    assert not seen["cardStays"]


def test_paper_shows_the_mission_time(seen):
    assert seen["printed"] == seen["start"]


def test_names_stay_text(seen):
    assert seen["title"] == MARKUP
    assert not seen["made"]
