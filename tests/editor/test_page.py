"""Every action of the page, by mouse or by keyboard, in Chromium. Expected values are closed forms."""

import re

import pytest
from playwright.sync_api import expect

expect.set_options(timeout=60_000)

PAIR = "# my notes\nblocks:\n  A: {p: 0.9}  # measured\n  B: {p: 0.8}\ngraph: A -> B\n"
PUMPS = (
    "parameters:\n  lam: 1e-3\nblocks:\n  tank: {rate: 1e-5}\n  pump: {rate: lam}\ngraph: tank -> parallel(2 * pump)\n"
)


class Editor:
    def __init__(self, page, server, name):
        self.page, self.server, self.file = page, server, server.folder / f"{name}.yaml"
        self.text = page.get_by_role("textbox", name="Model text")

    def open(self, text):
        self.file.write_text(text, encoding="utf-8")
        self.page.goto(f"{self.server.address}#file:{self.file.name}")
        expect(self.page.locator("#figures dd").first).to_be_visible()

    def box(self, name):
        return self.page.locator(f'#canvas g[data-name="{name}"]').first

    def click(self, *labels):
        for label in labels:
            within = self.page.locator("dialog") if self.page.locator("dialog").count() else self.page
            within.get_by_role("button", name=label, exact=True).click()

    def answer(self, command, value):
        self.click(command)
        self.page.locator("dialog input").fill(value)
        self.page.keyboard.press("Enter")

    def set(self, key, value):
        field = self.page.locator(f'#inspector input[name="{key}"]')
        field.fill(value)
        field.press("Enter")

    def shows(self, figure):
        expect(self.page.locator("#figures dd").first).to_have_text(figure)

    def holds(self, text):
        expect(self.text).to_have_value(re.compile(re.escape(text)))


@pytest.fixture
def editor(browser, server, request):
    """No test may raise an error in the page, break its policy, or have it fetch from anywhere else."""
    page, faults = browser.new_page(viewport={"width": 1440, "height": 900}), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda asked: asked.url.startswith((server.address, "blob:")) or faults.append(asked.url))
    yield Editor(page, server, request.node.name[5:45])
    page.context.close()
    assert faults == []


def test_the_bridge_is_built_from_an_empty_page_by_clicks_alone(editor, run):
    editor.page.goto(editor.server.address)
    editor.click("Add a first block", "+ Series")
    editor.box("B").wait_for()
    editor.page.locator("#canvas").click(position={"x": 20, "y": 60})
    editor.click("+ Parallel", "+ Series")
    editor.box("D").wait_for()
    editor.box("A").click()
    editor.box("C").click(modifiers=["Shift"])
    editor.click("Wire")
    editor.page.locator("dialog").get_by_role("button", name="Wire").click()
    editor.shows("0.97848")
    editor.click("Save", "Save")
    expect(editor.page.locator("#saved")).to_have_text("saved")
    assert run(f"eval {editor.server.folder / 'model.yaml'} --json").json["points"][0]["reliability"] == pytest.approx(
        0.97848
    )


def test_groups_and_copies(editor):
    editor.open(PAIR)
    editor.box("A").click()
    editor.answer("k of n", "2")
    editor.shows("0.7776")
    editor.answer("Copies", "4")
    editor.shows("0.79704")
    editor.click("Active")
    editor.shows("0.79992")
    editor.box("B").click()
    editor.click("Bridge")
    editor.holds("parallel(4 * A) -> bridge(B, C, D, E, F)")
    editor.holds("  A: {p: 0.9}  # measured\n")


def test_standby_and_its_switch(editor):
    editor.open("blocks:\n  A: {mttf: 1000}\ngraph: A\n")
    editor.box("A").click()
    editor.click("Standby")
    editor.set("switch", "0.5")
    expect(editor.page.locator("#figures")).to_contain_text("1500 h")


def test_a_network_is_wired_by_name(editor):
    editor.open(PAIR)
    editor.click("Wire")
    editor.page.locator("dialog select").first.select_option("A")
    editor.page.locator("dialog").get_by_role("button", name="Wire").click()
    editor.holds("A -> C -> sink")
    editor.shows("0.864")


def test_fold_step_in_rename_delete_undo_and_redo_by_keyboard(editor):
    editor.open(PAIR)
    keys = editor.page.keyboard
    for key in ("ArrowRight", "Shift+ArrowRight", "g"):
        keys.press(key)
    editor.page.locator("dialog input").fill("line")
    keys.press("Enter")
    expect(editor.page.locator("#canvas .subsystem")).to_have_count(1)
    keys.press("Enter")
    expect(editor.page.locator("#trail")).to_have_text("Systemline")
    for key in ("ArrowRight", "p", "F2"):
        keys.press(key)
    editor.page.locator("dialog input").fill("spare")
    keys.press("Enter")
    editor.holds("line: series(parallel(A, spare), B)")
    editor.shows("0.792")
    keys.press("Delete")
    editor.shows("0.72")
    keys.press("Control+z")
    editor.shows("0.792")
    keys.press("Control+Shift+z")
    editor.shows("0.72")
    keys.press("Escape")
    expect(editor.page.locator("#trail")).to_be_empty()


def test_the_form_has_units_and_help_and_changes_the_law(editor):
    editor.open(PUMPS)
    editor.box("tank").click()
    expect(editor.page.locator("#inspector")).to_contain_text("per h")
    editor.page.get_by_label("Law", exact=True).select_option("weibull shape scale")
    editor.set("shape", "2")
    editor.set("scale", "5 y")
    editor.holds("tank: {law: weibull, shape: 2, scale: 5 y}")
    editor.page.get_by_label("Add a key").select_option("mttr")
    expect(editor.page.locator("#inspector .help").first).to_contain_text("time to repair")
    editor.set("mttr", "8")
    editor.holds("scale: 5 y, mttr: 8}")


def test_a_slider_moves_a_parameter_and_a_pinned_design_is_compared(editor):
    editor.open("parameters:\n  lam: 1e-3  # per pump\nblocks:\n  pump: {rate: lam}\ngraph: parallel(2 * pump)\n")
    editor.click("Pin")
    editor.page.get_by_role("tab", name="Parameters").click()
    for _ in range(3):
        editor.page.get_by_role("slider").press("ArrowRight")
    editor.holds("lam: 0.002  # per pump")
    expect(editor.page.locator("#figures")).to_contain_text("Mean life750 hpinned 1500 h ▼ ×0.5")
    expect(editor.page.locator("#curves polyline.pinned").first).to_be_attached()


def test_results_colours_cut_sets_and_failing_blocks(editor):
    editor.open(PUMPS)
    editor.page.get_by_label("Mission time").fill("1000")
    editor.page.keyboard.press("Enter")
    editor.shows("0.594449")
    expect(editor.page.locator("#formula")).to_contain_text("P(t)=2e−(10−5+lam)t")
    expect(editor.page.locator("#canvas .coloured")).to_have_count(3)
    editor.page.locator(".cut", has_text="pump[2]").hover()
    expect(editor.page.locator("#canvas .lit")).to_have_count(2)
    editor.click("Fail blocks")
    editor.box("pump[1]").click()
    expect(editor.page.locator("#signal")).to_have_text("The signal passes1 failed")
    editor.box("pump[2]").click()
    expect(editor.page.locator("#signal")).to_have_text("The signal is cut2 failed")


def test_a_repaired_model_leads_with_availability(editor):
    editor.open("blocks:\n  A: {mttf: 99, mttr: 1}\ngraph: parallel(2 * A)\n")
    expect(editor.page.locator("#figures dt").first).to_have_text("Availability")
    editor.shows("0.9999")


def test_a_mistake_shows_at_its_line_and_block_while_the_result_stays(editor):
    editor.open(PAIR)
    editor.text.fill(PAIR.replace("0.8", "8"))
    expect(editor.page.locator("#findings")).to_contain_text("line 4")
    expect(editor.page.locator("#lines .error i")).to_have_text("4")
    expect(editor.box("B")).to_have_class(re.compile("faulty"))
    expect(editor.page.locator("#stale")).to_be_visible()
    editor.shows("0.72")
    editor.text.fill(PAIR.replace("0.8", "0.5"))
    editor.shows("0.45")
    expect(editor.page.locator("#stale")).to_be_hidden()


def test_unsaved_work_survives_a_reload_and_a_change_on_disk(editor):
    editor.open(PAIR)
    editor.file.write_text(PAIR.replace("0.8", "0.5"))
    editor.shows("0.45")
    editor.text.fill(PAIR.replace("0.8", "0.1"))
    editor.page.on("dialog", lambda question: question.accept())
    editor.page.reload()
    editor.shows("0.09")
    editor.file.write_text(PAIR)
    expect(editor.page.locator("#banner")).to_contain_text("has changed on disk")
    editor.click("Keep mine", "Save")
    editor.page.locator("dialog").wait_for()
    assert editor.file.read_text() == PAIR
    editor.click("Overwrite")
    expect(editor.page.locator("#saved")).to_have_text("saved")
    assert "0.1}" in editor.file.read_text()
    assert not list(editor.server.folder.glob(f".{editor.file.name}*"))


def test_an_example_opens_and_is_exported(editor):
    editor.open(PAIR)
    editor.click("Open")
    editor.page.locator('dialog button[value="example:bridge"]').click()
    editor.box("E").wait_for()
    for format, opening in (("svg", b"<svg"), ("html", b"<html")):
        editor.click("Export")
        editor.page.locator("dialog select").select_option(format)
        with editor.page.expect_download(timeout=120_000) as download:
            editor.click("Export")
        assert download.value.suggested_filename == f"bridge.{format}"
        assert opening in download.value.path().read_bytes()


def test_names_stay_text(editor):
    name = "<img src=x onerror=alert(1)>"
    editor.open(f"name: '</title><b>'\nblocks:\n  '{name}':  {{p: 0.5}}\ngraph: |\n  \"{name}\"\n")
    editor.box(name).click()
    expect(editor.page.locator('#inspector input[name="name"]')).to_have_value(name)
    expect(editor.page.locator("#cuts")).to_contain_text(name)
    expect(editor.page.locator("#formula math").first).to_be_visible()
    expect(editor.page.locator("main img")).to_have_count(0)
