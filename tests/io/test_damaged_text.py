"""Whatever is done to a file, reading it gives a Model or an RBDError, and a Model can be written again."""

import random
import re

import pytest

from rbd.errors import RBDError
from rbd.io.reading import parse_model
from rbd.io.writing import model_text
from tests.io.test_networks import YED
from tests.io.test_psa_reader import PROBABILITIES, group, tag, tree
from tests.io.test_round_trips import EVERYTHING

SAMPLES = [
    ("yaml", EVERYTHING),
    ("yaml", "blocks:\n  A: &a {p: 0,9}\n  B: {<<: *a, cost: 1}\ngraph: [series(A, B)]"),
    *((format, model_text(parse_model(EVERYTHING), format)[0]) for format in ("json", "dot", "graphml")),
    ("dot", 'strict graph g { edge [p=0.9]; source:e -- {a "b" + "c"} -- sink [label=<x>, name=n]; a [pos="1,2"] }'),
    (
        "gml",
        'graph [ node [id 0 label "source" graphics [x 1 y 2]] node [id 1 label "sink"] edge [source 0 target 1 p 1] ]',
    ),
    (
        "json",
        '{"nodes": [{"id": "source"}, {"id": "sink", "p": 1}], "links": [{"source": "source", "target": "sink"}]}',
    ),
    (None, "source a {'p': 0.9, 'name': 'x'}\na sink {}"),
    ("csv", "Part,Failure rate,MTBF,unit,Qty,availability\n,1/h,h,,pcs\nA,1e-3,1000,,2\nB,-,5,y,1\nC,,,,1,0.9"),
    ("graphml", YED),
    ("csv", 'Parts\nname;rate (FIT);count;repair\nA;1,5;2;"{""rate"": 1}"\nB;2;1'),
    ("csv", "from,to,name,p\nsource,a,x,0.9\na,sink,y,0.8"),
    ("xml", tree(tag("atleast", "a", "u", "v", tag("and", "b", "y"), min=2), group("beta-factor"))),
    *(("xml", PROBABILITIES[index][0]) for index in (1, 6, 14, 16)),
]
DEBRIS = [*"\"'{}[]()<>,;:=*&#\\\n\t -0é\0", "", "->", "null", "[]", "{}", "1e999", "-1", "source", "\ud800", '"[1]"']


def damaged(text, chance):
    pieces = re.findall(r"\w+|.", text, re.DOTALL)
    words = [place for place, piece in enumerate(pieces) if piece[0].isalnum()]
    for _ in range(chance.randint(1, 3)):
        if chance.random() < 0.5:  # the syntax survives this, so that the later stages are reached
            pieces[chance.choice(words)] = pieces[chance.choice(words)]
        else:
            pieces[chance.randrange(len(pieces))] = chance.choice(DEBRIS)
    return "".join(pieces[: chance.randrange(len(pieces))] if chance.random() < 0.05 else pieces)


@pytest.mark.parametrize(("format", "text"), SAMPLES, ids=[str(format) for format, _ in SAMPLES])
def test_damaged_text(format, text):
    chance = random.Random(0)
    assert parse_model(text, format).blocks
    for _ in range(100):
        try:
            model = parse_model(damaged(text, chance), chance.choice([format] * 5 + [None]))
        except RBDError as error:
            assert str(error)
        else:
            target = chance.choice(["yaml", "json", "dot", "graphml"])
            assert len(parse_model(model_text(model, target)[0], target).blocks) == len(model.blocks)
