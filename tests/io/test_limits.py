"""Small files that stand for huge ones are refused before they are unpacked."""

import io

import openpyxl
import pytest

import rbd
from rbd.io.dot import parser as dot_parser
from rbd.io.files import text
from rbd.io.files.markup import parse_xml
from rbd.io.files.workbooks import reading as workbook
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
def test_defaults_and_groups_cannot_multiply_a_file(monkeypatch, written):
    monkeypatch.setattr(network, "MOST_INHERITED", 1000)
    monkeypatch.setattr(dot_parser, "MOST_EDGES", 100)
    with pytest.raises(rbd.LimitError):
        rbd.loads(written)


def test_the_defaults_of_a_dtd_are_not_applied():
    assert parse_xml('<!DOCTYPE a [<!ATTLIST a x CDATA "1">]><a y="2"/>').attributes == {"y": "2"}


def test_the_number_of_words(monkeypatch):
    monkeypatch.setattr(text, "MOST_WORDS", 8)
    assert rbd.loads("blocks: {A: {p: 0.9}}\ngraph: A").reliability() == 0.9
    with pytest.raises(rbd.LimitError, match="8 words"):
        rbd.loads("blocks: {A: {p: 0.9}}\ngraph: A -> sink")


def test_the_tags_of_a_workbook(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_WORDS", 10)
    openpyxl.Workbook().save(saved := io.BytesIO())
    with pytest.raises(rbd.LimitError, match="XML tags"):
        workbook.read_sheets(saved.getvalue())


def test_subsystems_that_double_at_every_level():
    levels = "".join(f"  s{level + 1}: series(2 * s{level}, parallel(2 * s{level}))\n" for level in range(40))
    with pytest.raises(rbd.LimitError, match="separate blocks"):
        rbd.loads(f"blocks: {{s0: {{p: 0.9}}}}\nsubsystems:\n{levels}graph: s40").reliability()
