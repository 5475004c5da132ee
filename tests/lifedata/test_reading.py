"""Tables of life data, as the command and a model read them."""

import math

import pytest


@pytest.mark.parametrize(
    "table",
    [
        "time,failed\n10.5,1\n19.5,1\n30,0\n",
        "\ufeffPump test\r\n\r\n Time ;Failed\r\n10,5;1\r\n19,5;1\r\n30;0\r\n",
        "time\tcensored\n10.5\t0\n19.5\t0\n30\t1\n",
    ],
)
def test_spellings_of_one_table(run, tmp_path, table):
    (tmp_path / "lives.csv").write_bytes(table.encode())
    assert run("fit lives.csv --law exponential --json").json["fits"][0]["parameters"] == pytest.approx(
        {"rate": 1 / 30}
    )


def test_a_block_takes_its_law_in_the_unit_of_the_model(run, tmp_path):
    (tmp_path / "lives.csv").write_text("time (d)\n10\n20\n30\n")
    model = "blocks:\n  pump: {data: lives.csv, law: exponential}\ngraph: pump\n"
    assert run("eval model.yaml -t 480 --json", model).json["points"][0]["reliability"] == pytest.approx(math.exp(-1))


@pytest.mark.parametrize(
    ("table", "flags", "words"),
    [
        ("time\n10\n-3\n", "", "lives.csv:3"),
        ("time,failed\n10,1\n20,2\n", "", "neither 1 nor 0"),
        ("time,failed\n10,0\n", "", "no failure"),
        ("time\n10\n20\n", "--units 5", "--observed"),
        ("from,to,failures\n0,10,1\n5,20,2\n", "", "overlaps"),
        ("from,to,failures\n0,10,7\n", "--units 5", "the table has 7"),
        ("unit,failed_at\nA,10\n", "", "--observed"),
        ("colour,size\nred,3\n", "", "no life data"),
    ],
)
def test_mistakes(run, tmp_path, table, flags, words):
    (tmp_path / "lives.csv").write_text(table)
    outcome = run(f"fit lives.csv {flags}")
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err
