from xml.etree import ElementTree

import matplotlib
import pytest

from rbd.errors import InputError
from rbd.presentation.canvas import figure_bytes, figure_svg, new_figure, save_figure


def chart(title="pump"):
    with new_figure(2, 1.5) as figure:
        axes = figure.subplots()
        axes.semilogy([0, 1], [1e-6, 1e-3])
        axes.set_title(title)
    return figure


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(("format", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_same_figure_gives_the_same_bytes_whatever_the_users_settings(format, start):
    first = figure_bytes(chart(), format)
    with matplotlib.rc_context({"lines.linestyle": ":", "text.usetex": True, "savefig.bbox": "tight"}):
        assert figure_bytes(chart(), format) == first
    assert first.startswith(start)


def test_text_stays_text_and_powers_of_ten_need_no_mathtext():
    found = texts(figure_svg(chart('$\\x$ <b id="a"> Насос\x01!'), prefix="one-"))
    assert '$\\x$ <b id="a"> Насос !' in found
    assert "10⁻⁶" in found


def test_a_prefix_reaches_every_id():
    ids = [element.get("id") for element in ElementTree.fromstring(figure_svg(chart(), prefix="one-")).iter()]
    assert {name[:4] for name in ids if name} == {"one-"}


def test_an_unknown_ending_is_refused_and_nothing_is_written(tmp_path):
    with pytest.raises(InputError, match=r"\.svg, \.png or \.pdf"):
        save_figure(chart(), tmp_path / "chart.jpeg")
    assert not list(tmp_path.iterdir())
