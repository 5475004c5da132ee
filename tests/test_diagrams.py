"""The examples in diagrams/ are sound, and each has the picture that it would get today."""

import re
from pathlib import Path

import pytest

import rbd
from rbd.model.uncertain import is_about_means

FOLDER = Path(__file__).parents[1] / "diagrams"
MODELS = sorted([*FOLDER.glob("*.yaml"), *FOLDER.glob("*.graphml")])


def contents(path):
    """The texts of an SVG and the corners of its lines, which differ only by a hair between installations."""
    svg = path.read_text(encoding="utf-8")
    corners = " ".join(re.findall(r'<path d="([^"]*)"', svg))
    return re.findall(r">([^<]+)</text>", svg), [float(number) for number in re.findall(r"-?[\d.]+", corners)]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.stem)
def test_the_picture_belongs_to_its_model(model, tmp_path):
    system = rbd.load(model)
    assert all(map(is_about_means, system.check().warnings))
    system.draw(tmp_path / "fresh.svg")
    (texts, corners), (fresh_texts, fresh_corners) = map(contents, (model.with_suffix(".svg"), tmp_path / "fresh.svg"))
    remedy = f"rbd draw diagrams/{model.name} -o diagrams/{model.stem}.svg"
    assert texts == fresh_texts != [], remedy
    assert corners == pytest.approx(fresh_corners, abs=5), remedy


def test_no_picture_is_left_without_a_model():
    assert {picture.stem for picture in FOLDER.glob("*.svg")} == {model.stem for model in MODELS}
