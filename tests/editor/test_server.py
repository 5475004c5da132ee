"""Nobody else gets in, and nothing is lost."""

import codecs
import math
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.editor.running import editing

MODEL = "blocks:\n  A: {p: 0.9}\ngraph: A\n"


def findings(server, text):
    return [
        one["text"]
        for one in server.work("picture", text=text, revision=0, view="graph", opened=True)["answer"]["findings"]
    ]


def test_the_page_comes_with_a_strict_policy(server):
    page = server.request("GET", f"/{server.token}/", Origin=None)
    policy = page.headers["Content-Security-Policy"]
    assert page.status == 200
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="reads the kernel's table of sockets")
def test_it_listens_on_loopback_alone(server):
    rows = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()[1:]]
    listening = {row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{server.port:04X}")}
    assert listening == {f"0100007F:{server.port:04X}"}


@pytest.mark.parametrize("path", ["/", "/main.js", "/wrong/", "/wrong/api/choices", "/api/choices", "/%C3%A9/"])
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_nothing_is_served_without_the_token(server, method, path):
    assert server.request(method, path, "{}").status == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.test"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": "null"},
        {"Origin": None},
    ],
)
def test_a_request_from_another_site_is_refused(server, headers):
    assert server.request("POST", f"/{server.token}/api/choices", "{}").status == 200
    assert server.request("POST", f"/{server.token}/api/choices", "{}", **headers).status == 403


def test_a_request_is_limited_in_size(server):
    path = f"/{server.token}/api/edit"
    assert server.request("POST", path, None, Content_Length="5000000").status == 413
    assert server.request("POST", path, b"0\r\n\r\n", Transfer_Encoding="chunked").status == 411


@pytest.mark.parametrize("path", ["../server.py", "%2e%2e/server.py", "..%2fserver.py"])
def test_only_the_page_is_served(server, path):
    assert server.request("GET", f"/{server.token}/{path}").status == 404


@pytest.mark.parametrize(("name", "body"), [("edit", "{"), ("edit", "[]"), ("save", '{"file": 3}'), ("close", "{}")])
def test_a_malformed_request_is_told_so(server, name, body):
    assert server.request("POST", f"/{server.token}/api/{name}", body).status in (400, 404)
    assert "answer" in server.ask("choices")


def test_a_model_reads_no_file_outside_its_folder(server):
    outside = server.folder.parent
    for folder in (outside, server.folder):
        (folder / "parts.csv").write_text("name,p\nA,0.9\n")
    (outside / "lives.csv").write_text("time\n1\n2\n4\n")
    (server.folder / "link.csv").symlink_to(outside / "parts.csv")
    assert findings(server, "blocks: parts.csv\ngraph: A") == []
    for blocks in [
        "../parts.csv",
        outside / "parts.csv",
        "link.csv",
        "../absent.csv",
        "{A: {law: weibull, data: ../lives.csv}}",
    ]:
        assert "outside the model's folder" in findings(server, f"blocks: {blocks}\ngraph: A")[0]
    (server.folder / "far.json").write_text('{"blocks": "../parts.csv", "graph": "A"}')
    assert "outside the model's folder" in server.ask("open", key="converted:far.json")["error"]


def test_no_file_outside_the_folder_is_opened_or_written(server):
    secret = server.folder.parent / "secret.yaml"
    secret.write_text(MODEL)
    (server.folder / "link.yaml").symlink_to(secret)
    (server.folder / ".drafted.yaml.rbd-draft").symlink_to(secret)
    for name in ["../secret.yaml", str(secret), "link.yaml", "../new.yaml"]:
        assert "outside" in server.ask("open", key=f"file:{name}")["error"]
        assert "outside" in server.ask("open", key=f"converted:{name}")["error"]
        assert "outside" in server.ask("save", key="new:", file=name, text="", version=None)["error"]
    assert "link" in server.ask("keep", key="file:drafted.yaml", text="", version=None)["error"]
    assert "no name for a model" in server.ask("save", key="new:", file="run.py", text="", version=None)["error"]
    assert secret.read_text() == MODEL
    assert not secret.with_name("new.yaml").exists()


def test_a_change_on_disk_is_not_overwritten_unasked(server):
    file = server.folder / "shared.yaml"
    file.write_text(MODEL)
    opened = server.ask("open", key="file:shared.yaml")["answer"]
    file.write_text(f"# theirs\n{MODEL}")
    saving = {"key": opened["key"], "file": "shared.yaml", "text": "# mine"}
    assert server.ask("save", **saving, version=opened["version"])["kind"] == "conflict"
    assert server.ask("save", **saving, version=None)["kind"] == "conflict"
    assert file.read_text().startswith("# theirs")
    server.ask("save", **saving, version=server.ask("disk", file="shared.yaml")["answer"]["version"])
    assert file.read_text() == "# mine"


def test_saving_keeps_the_line_ends_and_the_mark_of_a_windows_file(server):
    data = codecs.BOM_UTF8 + MODEL.replace("\n", "\r\n").encode()
    (server.folder / "windows.yaml").write_bytes(data)
    opened = server.ask("open", key="file:windows.yaml")["answer"]
    text = opened["text"].replace("0.9", "0.8")
    server.ask("save", key=opened["key"], file=opened["file"], text=text, version=opened["version"])
    assert (server.folder / "windows.yaml").read_bytes() == data.replace(b"0.9", b"0.8")


def test_another_format_becomes_a_new_model_and_unsaved_work_survives_a_stop(tmp_path, server):
    (tmp_path / "net.csv").write_text("from,to\na,b\n")
    (tmp_path / "net.yaml").write_text(MODEL)
    arguments = "net.csv", "--source", "a", "--sink", "b", "--links", "p=0.75"
    with editing(tmp_path, *arguments) as first:
        opened = first.ask("open")["answer"]
        assert opened["file"] == "net-2.yaml"
        assert "0.75" in opened["text"]
        assert "original" in first.ask("save", key=opened["key"], file="net.csv", text="", version=None)["error"]
        first.ask("keep", key=opened["key"], text="# unsaved", version=None)
    with editing(tmp_path, *arguments) as second:
        assert second.ask("open")["answer"]["draft"] == "# unsaved"
        assert len({first.token, second.token, server.token}) == 3


def test_long_work_is_cancelled_by_the_next(server):
    endless = (
        "tolerance: 1e-5\nrepair: {crews: 1}\ngraph: k_of_n(27, 30 * A)\n"
        "blocks: {A: {law: weibull, shape: 2, scale: 300, repair: {law: lognormal, mu: 2, sigma: 0.5}}}\n"
    )
    question = {"revision": 0, "time": "", "pinned": None}
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(server.work, "figures", text=endless, **question)
        while not slow.done() and server.ask("progress")["answer"] is None:
            time.sleep(0.05)
        quick = server.work("figures", text=MODEL, **question)
    assert slow.result()["kind"] == "cancelled"
    assert quick["answer"]["figures"][0]["shown"] == "0.9"


def shown(server, text):
    figures = server.work("figures", text=text, revision=0, time="", pinned=None)["answer"]
    return {one["title"]: one["shown"] for one in figures["figures"]}, figures["notes"]


def test_the_figures_fit_the_model(server):
    tested, _ = shown(server, "{blocks: {v: {lambda_du: 4e-7, test: 1e4}}, graph: v}")
    assert tested["SIL by PFDavg"] == "2" and tested["PFDavg"] == f"{1 + math.expm1(-4e-3) / 4e-3:.6g}"
    pumps, _ = shown(server, "{blocks: {e: {p: 0.9, capacity: 50}}, graph: parallel(2 * e)}")
    assert pumps["Production availability"] == "0.9"
    worn = "{law: weibull, shape: 2, scale: 100, repair: {law: lognormal, mean: 30, sd: 20}}"
    sampled, notes = shown(server, f"{{blocks: {{e: {worn}}}, graph: 'standby(3 * e, need=2)', repair: {{crews: 1}}}}")
    assert "[" in sampled["Availability"] and "95%" in notes[-1]


def test_a_mission_is_shown_and_failed_phase_by_phase(server):
    phases = "[{name: up, duration: 1, graph: 'series(a, g)'}, {name: down, duration: 2, graph: 'parallel(a, g)'}]"
    asked = {"text": f"{{blocks: {{'a, b': {{rate: 1}}}}, subsystems: {{g: b}}, phases: {phases}}}", "revision": 0}
    passes = [server.work("signal", view=f"phases/{number}", failed=["a"], **asked)["answer"] for number in (0, 1)]
    assert passes == [False, True]
    marks = server.work("picture", view="subsystems/g", opened=False, **asked)["answer"]["drawing"]["marks"]
    assert {mark["key"] for mark in marks} == {None, "b"}


@pytest.mark.parametrize("keys", ["{q: 0.01}", "{lambda_du: 1e-6, test: 1y}"])
def test_a_common_cause_is_ranked_among_the_blocks(server, keys):
    text = f"{{blocks: {{v: {keys}}}, graph: parallel(2 * v), common_cause: [{{blocks: [v], beta: 0.2}}]}}"
    found = server.work("importance", text=text, revision=0, time="", keys=["v[1]", "v[2]"], pinned=None)
    assert found["answer"]["ranks"][0]["name"] == "common_cause(v)"


def test_advice_is_worded_for_the_command_line(server):
    refused = server.work("importance", text="{blocks: {A: }, graph: A}", revision=0, time="", keys=["A"], pinned=None)
    assert "--set p_A=VALUE" in refused["error"]
