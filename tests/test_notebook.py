"""The example notebook runs in a real kernel, and its results show themselves."""

import sys
from pathlib import Path

import nbformat
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient

import rbd

ROOT = Path(__file__).parents[1]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "docs" / "cooling.ipynb", as_version=4)
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert {kind for output in outputs for kind in output.get("data", ())} >= {
        "text/html",
        "image/svg+xml",
        "image/png",
    }
    assert not [output.text for output in outputs if output.get("name") == "stderr" and "font cache" not in output.text]


def test_plots_take_and_return_axes():
    pump = "{parameters: {x: {law: gamma, mean: 90, sd: 30}}, blocks: {e: {mttf: x, capacity: 5}}, graph: %s}"
    one, two = rbd.loads(pump % "e"), rbd.loads(pump % "parallel(2 * e)")
    curves, levels, spread = Figure().subplots(3)
    assert one.plot(ax=curves) is curves and two.plot(ax=curves) is curves
    first, second = curves.lines
    assert first.get_color() != second.get_color() and first.get_ydata()[0] == 1
    assert two.plot_capacity(10, ax=levels) is levels and levels.has_data()
    assert one.plot_uncertainty("mttf", ax=spread) is spread and spread.has_data()
    assert [axes.get_ylabel() for axes in one.plot(of=["reliability", "hazard"]).axes][1].startswith("Hazard")
    with pytest.raises(rbd.InputError, match="1 axes for 2 panels"):
        one.plot(of=["reliability", "hazard"], ax=curves)
