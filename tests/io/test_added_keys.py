"""Columns and attributes that are named like a key which the first release did not have."""

import math

import pytest

import rbd


@pytest.mark.parametrize("heading", ["Test", "Stock", "Priority", "Crew", "capacity", "Fix", "Replace", "median"])
@pytest.mark.parametrize("cell", ["3", "2024-01-05", "high", "1,5", "-2"])
def test_a_column_named_like_an_added_key_by_chance(heading, cell):
    parts = rbd.loads(f"name;mttf;mttr;{heading}\nA;1000;5;{cell}\nB;1,000.0;5;\n", "csv")
    links = rbd.loads(f'graph {{ source -- sink [mttf=500, {heading}="{cell}"] }}', "dot")
    assert [parts.reliability(500), links.reliability(500)] == pytest.approx([math.exp(-1)] * 2)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("name,mttf,mttr,Test\nA,1000,5,3", "test"),
        ("name,mttf,mttr,Test\nA,1000,5,95%", "test"),
        ("from,to,mttf,mttr,test\nsource,sink,1000,5,3", "test"),
        ("name,law,shape,scale,mttr,Restoration\nA,weibull,2,1000,5,0", "restoration"),
        ("graph { source -- sink [mttf=1000, mttr=5, Test=3] }", "test"),
        ('graph { repair="{crews: 1}"; source -- sink [mttf=1000, mttr=5, priority=3] }', "priority"),
    ],
)
def test_plain_numbers_that_change_the_answer_are_told(text, key):
    system = rbd.loads(text)
    (warning,) = system.warnings
    assert f"'{key}' is read as" in warning
    assert f"rbd_{key}" in warning
    assert [rbd.loads(system.dumps(format)).warnings for format in ("dot", "graphml")] == [(), ()]
    assert rbd.from_networkx(system.to_networkx()).warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        "name,mttf,mttr,Test (months)\nA,1000,5,3",
        "name,mttf,mttr,Test\nA,1000,5,3\nB,1000,5,1 y",
        "name,mttf,mttr,rbd_test\nA,1000,5,3",
        "from,to,mttf,mttr,rbd_test\nsource,sink,1000,5,3",
        "name,mttf,mttr,test,test.coverage\nA,1000,5,3,\nB,1000,5,,",
        "name,lambda_du,Test\nA,1e-6,8760",
        "name,rate,hidden,Test\nA,1e-6,0.5,8760",
        "name,mttf,mttr,Priority\nA,1000,5,3",
        "name,law,shape,scale,mttr,Restoration\nA,weibull,2,1000,5,0.8",
    ],
)
def test_a_key_that_is_plainly_meant_or_changes_nothing_is_not(text):
    assert rbd.loads(text, "csv").warnings == ()


@pytest.mark.parametrize("columns", ["rbd_test\nsource,sink,1,-5", "test.every\nsource,sink,1,-5"])
def test_a_mistake_under_a_heading_that_is_surely_the_key_is_an_error(columns):
    with pytest.raises(rbd.InputError, match="every is -5"):
        rbd.loads(f"from,to,rate,{columns}", "csv")


def test_a_graph_may_have_a_tolerance_of_its_own():
    system = rbd.loads("graph { tolerance=5; source -- sink [p=0.9] }")
    assert system.reliability() == 0.9
    assert "'tolerance' is ignored" in system.warnings[0]
