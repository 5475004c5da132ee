"""Tables of life data, as the command and a model read them."""

import math

import pandas as pd
import pytest
from scipy.optimize import brentq

import rbd
from rbd.io.reading import read_model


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
        ("unit,failed_at\nA,10\n", "--observed 5", "later than the 5 observed"),
        ("failed_at,repair_time\n1,9\n2,9\n", "--observed 10", "longer than the time observed"),
        ("time\n10\n20\n", "--observed 30", "for units that the table leaves out"),
        ("time\n10\n20\n", "--units 5 --observed 15", "goes on past"),
        ("time,count\n10,1.5\n", "", "is no count"),
        ("time\n10 h\n20 km\n", "", "cannot be converted"),
        ("time\n10\n20\n", "--time-column tme", "did you mean 'time'"),
        ("colour,size\nred,3\n", "", "no life data"),
    ],
)
def test_mistakes(run, tmp_path, table, flags, words):
    (tmp_path / "lives.csv").write_text(table)
    outcome = run(f"fit lives.csv {flags}")
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


TWO_OF_FOUR = (("100", True), ("250", False), ("400", True), ("900", False))


@pytest.mark.parametrize(
    ("header", "failure", "survivor", "flags"),
    [
        ("Hours,Censor", "{},F", "{},C", ""),
        ("time,Result", "{},F", "{},S", ""),
        ("time,outcome", "{},Failed", "{},Right censored", ""),
        ("time,death", "{},1", "{},0", ""),
        ("T,E,group", "{},1.0,a", "{},0.0,b", ""),
        ("time,status", "{},T", "{},F", ""),
        ("time,status,age", "{},TRUE,61", "{},FALSE,45", ""),
        ("time,Status (1=censored)", "{},0", "{},1", ""),
        ("time,Censor (0 = failed; 1 = running)", "{},0", "{},1", ""),
        ("x,c,n", "{},0,1", "{},1,1", ""),
        ("State F or S,Time to F or S,Subset ID", "F,{},a", "S,{},a", ""),
        ("time,failed,censored", "{},1,0", "{},0,1", ""),
        ("time,failures,suspensions", "{},1,0", "{},,1", ""),
        ("time", "{}", "{}+", ""),
        ("time", "{}", ">{}", ""),
        ("Start,End", "{0},{0}", "{},*", ""),
        ("left,right", "{0},{0}", "{},Inf", ""),
        ("", "{}", "{}*", ""),
        ("", "{},1", "{},0", ""),
        ("", "{}\tF", "{}\tS", ""),
        ("", "F;{}", "S;{}", ""),
        ("", "{} 0", "{} 1", "--censored-column 2"),
        ("time,cens", "{},0", "{},1", "--censored-column cens"),
        ("time,status", "{},2", "{},1", "--event-column status"),
        (
            "Run Length,Got Replaced,age",
            "{},yes,3",
            "{},no,7",
            "--time-column 'run length' --event-column 'Got Replaced'",
        ),
    ],
)
def test_failures_and_survivors_as_others_write_them(run, tmp_path, header, failure, survivor, flags):
    rows = [(failure if failed else survivor).format(time) for time, failed in TWO_OF_FOUR]
    (tmp_path / "lives.csv").write_text("\n".join([header, *rows]))
    result = run(f"fit lives.csv --law exponential {flags} --json").json
    assert (result["count"], result["failures"], result["fits"][0]["mttf"]) == (4, 2, pytest.approx(1650 / 2))


@pytest.mark.parametrize(
    ("table", "flags", "mean"),
    [
        ("12\n15\n12\n20\n12\n", "", 14.2),
        ("12,5\n12,5\n20\n", "", 15),
        ("12,1\n12,1\n20,0\n", "", 22),
        ("1;100\n2;200\n3;600\n", "", 300),
        ("100;3\n250;1\n400;2\n", "--count-column 2", 225),
        ("Time,Freq\n100,3\n250,1\n400,2\n", "", 225),
        ("id,time\nA,10\nB,30\nTotal,40\nMean,20\n", "", 20),
        ("time,Count (pcs),Frequency (Hz)\n100,3,50\n200,1,60\n", "", 125),
        ("T (°C),hours,E\n80,100,200.5\n90,300,210\n", "", 200),
        ("hours,failures,units\n100,2,10\n200,3,10\n", "--count-column none", 160),
        ("time,unit\n10,h\n1,d\n", "", 17),
        ("Days\n1\n3\n", "--time-unit h", 48),
        ("time,wet\n10,1\n30,0\n", "--event-column none", 20),
        ("start,stop,event\n0,50,1\n20,60,0\n10,40,1\n", "", 60),
        ("entry,exit,failed\n0,50,1\n20,60,0\n10,40,1\n", "", 60),
    ],
)
def test_the_mean_is_the_time_watched_over_the_failures(run, tmp_path, table, flags, mean):
    (tmp_path / "lives.csv").write_text(table)
    assert run(f"fit lives.csv --law exponential {flags} --json").json["fits"][0]["mttf"] == pytest.approx(mean)


@pytest.mark.parametrize(
    "table",
    [
        "left,right,qty\n120,120,1\n200,300,2\n500,,3\n,250,1\n",
        "Start,End,Frequency\n120,120,1\n200,300,2\n500,*,3\n*,250,1\n",
        "from,to,failures\n120,120,1\n200,300,2\n500,,3\n0,250,1\n",
        "Number in State,Last Inspected,State F or S,State End Time\n1,120,F,120\n2,200,F,300\n3,0,S,500\n1,0,F,250\n",
        "time,time2,event,weights\n120,NA,1,1\n200,300,3,2\n500,1,0,3\n250,NA,2,1\n",
        "xl,xr,c,n\n120,120,0,1\n200,300,2,2\n500,500,1,3\n250,250,-1,1\n",
    ],
)
def test_every_kind_of_row_in_one_table(run, tmp_path, table):
    def slope(rate):
        return 1 / rate - 120 - 1500 + 2 * (100 / math.expm1(100 * rate) - 200) + 250 / math.expm1(250 * rate)

    (tmp_path / "lives.csv").write_text(table)
    result = run("fit lives.csv --law exponential --json").json
    assert (result["kind"], result["count"], result["failures"]) == ("mixed", 7, 4)
    assert result["fits"][0]["parameters"]["rate"] == pytest.approx(brentq(slope, 1e-4, 1e-1))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("time,cens\n10,1\n20,0\n", "--censored-column cens"),
        ("time,Censor\n10,1\n20,1\n", "'Censor' has two readings"),
        ("time,status\n10,1\n20,2\n", "--event-column status"),
        ("time,relapse\n10,1\n20,0\n", "'relapse' could say which units survived"),
        ("time,mode\n10,seal\n20,censored\n", "'mode' could say which units survived"),
        ("time,note\n10,\n20,x\n", "'note' could say which units survived"),
        ("week,relapse,age\n10,1,61\n25,0,45\n", "--time-column"),
        ("hours,cycles\n10,300\n25,450\n", "'hours' or 'cycles'"),
        ("time,pieces\n10,4\n20,1\n30,7\n", "--count-column pieces"),
        ("time,count,failures\n10,4,2\n20,3,3\n", "'failures' could say how many"),
        ("T,hours\n80,100\n90,300\n", "the lifetime could be"),
        ("number,time\n1041,10\n2207,20\n", "'number' could say how many"),
        ("hours,failures,units\n100,2,10\n200,3,10\n", "more units were watched"),
        ("n,time\n1,10\n2,20\n", "only number the rows"),
        ("start,time\n5,10\n2,20\n", "--entry-column start"),
        ("start,end,status\n5,10,1\n2,20,0\n", "--entry-column start"),
        ("time,failed\n10,1\n20+,1\n", "disagree"),
        ("entry,time\n30,10\n0,20\n", "ends before its entry"),
        ("time\n10\nn/a\n", "'n/a' is not a number"),
        ("unit,failed_at,failed\nA,10,1\nA,20,0\n", "no failures"),
    ],
)
def test_what_could_change_the_answer_is_named(run, tmp_path, table, words):
    (tmp_path / "lives.csv").write_text(table)
    outcome = run("fit lives.csv")
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_keys_beside_data_settle_the_columns_and_the_model_keeps_the_fit(run, tmp_path):
    (tmp_path / "lives.csv").write_text("time,cens\n100,1\n250,0\n400,1\n")
    model = "blocks:\n  pump: {data: lives.csv, law: weibull, fix: {shape: 2}%s}\ngraph: pump\n"
    assert "censored_column: cens" in run("eval model.yaml", model % "").err
    point = run("eval model.yaml -t 300 --json", model % ", censored_column: cens").json["points"][0]
    assert point["reliability"] == pytest.approx(math.exp(-(300**2) / (100**2 + 250**2 + 400**2)))
    fitted = read_model("model.yaml").blocks["pump"].keys.laws[()]
    assert fitted.sample.units == 3
    assert [*fitted.fit.covariance[0], *fitted.fit.covariance[1]] == pytest.approx([0, 0, 0, 1 / 4], rel=1e-4)


def test_a_dataframe_with_timedeltas_and_gaps():
    frame = pd.DataFrame({"left": pd.to_timedelta([1, 2, 3], "D"), "right": pd.to_timedelta([1, 2, None], "D")})
    assert rbd.fit(frame, "exponential", time_unit="d").fits[0].mttf == pytest.approx(3)
    assert rbd.fit(pd.Series([10.0, 30.0], index=["a", "b"]), "exponential").fits[0].mttf == pytest.approx(20)
