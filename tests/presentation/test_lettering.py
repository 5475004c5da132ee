import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from rbd.presentation.lettering import text_width, wrap


@pytest.mark.parametrize("text", ["pump 12", "Насос высокого давления", "WWW_mmm"])
def test_width_is_what_matplotlib_measures(text):
    measured, _, _ = text_to_path.get_text_width_height_descent(
        text, FontProperties(family="DejaVu Sans", size=9), False
    )
    assert text_width(text, 9) == pytest.approx(measured, rel=0.04)


@pytest.mark.parametrize(
    "text", ["x" * 30, "train[1].feed_water_pump", "a b c d e f g h i j k l m n", "冷却水ポンプ第一号機"]
)
def test_wrapping_loses_nothing_and_fits(text):
    lines = wrap(text, 60, 9)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert max(text_width(line, 9) for line in lines) <= 60


def test_endless_text_is_cut_with_an_ellipsis():
    lines = wrap("word " * 1000, 60, 9, most_lines=3)
    assert len(lines) == 3 and lines[-1].endswith("…")
