"""Small files that stand for huge ones are refused before they are unpacked."""

import zipfile

import pytest

import rbd
from rbd.io.dot import parser as dot_parser
from rbd.io.files import text
from rbd.io.files.markup import parse_xml
from rbd.io.networks import network

NODES = " ".join(f"n{index}" for index in range(40))
DEFAULTS = ", ".join(f"k{index}=1" for index in range(40))
KEYS = "".join(f'<key id="k{index}"><default>1</default></key>' for index in range(40))


@pytest.mark.parametrize(
    "written",
    [
        f"graph {{ node [{DEFAULTS}] {NODES} }}",
        f"graph {{ subgraph s {{ {NODES} }} {'subgraph s {} ' * 40} }}",
        f"strict graph {{ {'{a b c} -- {d e f}; ' * 20} }}",
        f"<graphml>{KEYS}<graph>" + "".join(f'<node id="{node}"/>' for node in NODES.split()) + "</graph></graphml>",
    ],
)
def test_what_is_repeated_bit_by_bit_adds_up(monkeypatch, written):
    """The true limits would take seconds and half a gigabyte to reach in this way."""
    monkeypatch.setattr(network, "MOST_INHERITED", 1000)
    monkeypatch.setattr(dot_parser, "MOST_EDGES", 100)
    with pytest.raises(rbd.LimitError):
        rbd.loads(written)


@pytest.mark.parametrize(("width", "words"), [(1500, "2,000,000 edges"), (750, "20,000,000 values")])
def test_one_statement_cannot_multiply_a_file(width, words):
    nodes = " ".join(f"n{index}" for index in range(width))
    with pytest.raises(rbd.LimitError, match=words):
        rbd.loads(f"graph {{ {{ {nodes} }} -- {{ {nodes} }} [{DEFAULTS}] }}")


def test_the_defaults_of_a_dtd_are_not_applied():
    assert parse_xml('<!DOCTYPE a [<!ATTLIST a x CDATA "1">]><a y="2"/>').attributes == {"y": "2"}


def test_the_number_of_words():
    at_the_limit = "a(" * (text.MOST_WORDS // 2)
    assert text.tidy(at_the_limit + " ")
    with pytest.raises(rbd.LimitError, match="10,000,000 words"):
        rbd.loads(at_the_limit + "a")


def test_the_tags_of_a_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "parts.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("sheet.xml", b"<" * (text.MOST_WORDS + 1))
    with pytest.raises(rbd.LimitError, match="XML tags"):
        rbd.load(tmp_path / "parts.xlsx")


def test_subsystems_that_double_at_every_level():
    levels = "".join(f"  s{level + 1}: series(2 * s{level}, parallel(2 * s{level}))\n" for level in range(40))
    with pytest.raises(rbd.LimitError, match="separate blocks"):
        rbd.loads(f"blocks: {{s0: {{p: 0.9}}}}\nsubsystems:\n{levels}graph: s40").reliability()
