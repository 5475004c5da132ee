"""The report at work in Chromium, used as a reader would: at a desk, on a phone and on paper."""

import math
from pathlib import Path

import pytest

import rbd

MODELS = sorted(Path(__file__).with_name("models").glob("*.yaml"))
MARKUP = "</script><b id=made>x</b> & 'y'"
A4_TEXT = 672
"""The width of the text on paper, in CSS pixels."""

MISSING_GLYPHS = """() => {
  const italic = [...document.querySelectorAll("mi")].map((one) => one.innerText).join("");
  const pen = Object.assign(document.createElement("canvas"), { width: 40, height: 40 }).getContext("2d");
  const drawn = (letter, font) => {
    pen.clearRect(0, 0, 40, 40);
    pen.font = `24px ${font}`;
    pen.fillText(letter, 4, 30);
    return pen.getImageData(0, 0, 40, 40).data.join();
  };
  const font = getComputedStyle(document.body).fontFamily;
  const box = drawn("\\u{10FFFD}", font);
  const letters = [...new Set(document.body.innerText + italic)];
  return letters.filter((letter) => letter.trim() && drawn(letter, font) === box);
}"""
TOO_WIDE = """(all) => [...document.querySelectorAll(all)]
  .filter((one) => one.scrollWidth > one.clientWidth + 1).map((one) => one.innerText.slice(0, 80))"""


@pytest.fixture
def opened(browser, tmp_path):
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda asked: asked.url.startswith("file:") or faults.append(asked.url))

    def open_report(system, **options):
        page.goto(Path(system.report(tmp_path / "report.html", **options).path).as_uri())
        return page

    yield open_report
    page.context.close()
    assert faults == []


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_a_report_of_real_size_fits_a_desk_a_phone_and_paper(opened, model):
    page = opened(rbd.load(model))
    assert page.locator(".leading dd").count() >= 3 and page.locator(".bars li").count() == 3
    box = page.locator(".beside").bounding_box()
    assert box["y"] + box["height"] <= 800
    assert page.evaluate(MISSING_GLYPHS) == []
    assert page.evaluate(TOO_WIDE, "html, .table, .formula, .picture, .tiles div") == []
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate(TOO_WIDE, "html, .tiles div") == []
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT, "height": 990})
    assert page.evaluate(TOO_WIDE, "html, .table, .formula, .picture") == []


def test_a_missing_glyph_would_be_seen(opened):
    assert opened(rbd.System(rbd.Block("a", p=0.9), name="\U000f0001")).evaluate(MISSING_GLYPHS) != []


def test_the_slider_the_cards_and_hostile_names(opened):
    spare = rbd.Block("__proto__", rate=0.002, label=MARKUP + "w" * 200)
    page = opened(rbd.System(rbd.parallel(rbd.Block(MARKUP, rate=0.001), spare), name=MARKUP), t=500)
    boxes = page.locator("#diagram .block")

    def look():
        t, r = (page.inner_text(f".tiles [data-reading={key}]") for key in ("time", "reliability"))
        t = float(t.split()[0])
        assert float(r) == pytest.approx(1 - math.expm1(-t / 1000) * math.expm1(-t / 500), rel=1e-5)
        return t, boxes.evaluate_all("all => all.map((box) => getComputedStyle(box.querySelector('path')).fill)")

    start = look()
    page.locator("#time").press("End")
    end = look()
    assert 500 == start[0] < end[0] and all(map(str.__ne__, start[1], end[1]))

    boxes.first.hover()
    assert page.inner_text("#card").startswith(MARKUP) and f"{math.exp(-end[0] / 1000):.6g}" in page.inner_text("#card")
    boxes.last.hover()
    assert page.inner_text("#card").startswith("__proto__") and "λ = 0.002/h" in page.inner_text("#card")
    page.mouse.move(0, 0)
    assert not page.is_visible("#card")

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert look() == start
    base, power = (page.locator("msup > *").nth(place).bounding_box() for place in (0, 1))
    assert power["y"] + power["height"] < base["y"] + base["height"]
    assert page.inner_text("h1") == MARKUP and page.locator("#made").count() == 0
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate(TOO_WIDE, "html") == []
