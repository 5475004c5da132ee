import math

import pytest

import rbd
from rbd.errors import InputError
from rbd.io.reading import ReadOptions, parse_model, read_model
from tests.io.reliability import reliability, warnings_of


def csv(text, **options):
    return parse_model(text, "csv", ReadOptions(**options))


@pytest.mark.parametrize(
    "text",
    [
        "from,to\n1,2\n3,2\n1,3",
        "km;To;From\n5;2;1\n5;2;3\n5;3;1",
        "bus a,bus b\n1,2\n3,2\n1,3",
        "Links of the plant\n\nnode1\tnode2\n1\t2\n3\t2\n1\t3",
        "id,source,target\n7,1,2\n8,3,2\n9,1,3",
        "name,one,other\nx,1,2\ny,3,2\nz,1,3",
        "Link,Node A,Node B\nL1,1,2\nL2,3,2\nL3,1,3",
        ",one,other\n0,1,2\n1,3,2\n2,1,3",
        "1,2\n3,2\n1,3",
        "1 2\n3 2\n1 3",
    ],
)
def test_edge_tables(text):
    assert reliability(csv(text, source=1, sink=3, links="p=0.9")) == pytest.approx(1 - 0.1 * 0.19)


def test_one_way_links():
    model = csv("from,to,p\nsource,a,0.9\nsink,a,0.9\nsource,sink,0.5", directed=True)
    assert reliability(model) == pytest.approx(0.5)


def test_the_first_row_of_a_bare_list_is_a_link():
    assert reliability(csv("source,q\nq,sink", links="p=0.9")) == pytest.approx(0.81)


@pytest.mark.parametrize(
    "text",
    [
        "name,rate,count\nA,2e-6,3\nB,1e-6,\nC,1,0",
        "Name;Rate, 1/h;Qty;Maker\nA;2,0E-06;3,0;x\nB;1·10^-6;1;y\nTotal;7e-6;4",
        "Component,Description,Failure rate (1/h),Quantity\nA,pump,2e-6,3 pcs\nB,valve,1e-6,1",
        "Наименование;λ, 10^-6 1/ч;Количество\nA;2;3\nB;1;1",
        "Part,FIT,Qty,Price\nA,2000,3,$12.50\nB,1000,1,30 €",
        "name,rate (FPMH),count\nA,2,3\nB,1,1",
        "name,rate per million hours,count\nA,2,3\nB,1,1",
        "name,rate (%/1000 h),count\nA,0.2,3\nB,0.1,1",
        "name,MTBF years\nA,1e6/7/8760",
        "name,rate,count\n,FIT,pcs\nA,2000,3\nB,1000,1",
        "name,rate,cost\n,-,$\nA,７e-6,1",
        "name;mttf;cost;count\nA;1.000.000;1.200;6\nB;1e6;0,5;1",
        "name,rate,unit\nA,6000,FIT\nB,0.00876,1/y",
        "name,rate,mtbf,reliability\nA,6e-6,166667,0.55\nB,NA,1e6,-",
        "| name | rate |\n|---|---:|\n| A | 7e-6 |",
        "name,rate\nA,7e-6\nSystem total,7e-6",
        "name,rate (FIT),count\nA,2000,3\nB,1e-6/h,1",
        "name,rate [1e-6/h],count\nA,2,3\nB,1,1",
        "name,rate (per 10^6 h),count\nA,2,3\nB,1,1",
        "name,rate (failures per year),count\nA,0.01752,3\nB,0.00876,1",
        'name,MTBF (hours),stages\nA,1e6/6,\nB,,"[{""rate"": 1e-6}]"',
    ],
)
def test_parts_are_in_series(text):
    assert reliability(csv(text), 1e5) == pytest.approx(math.exp(-0.7))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,rate,number\nA,1,2", "did you mean 'count'"),
        ("name,rate\nA,0.000", ":2: rate is 0.000"),
        ("name,rate,count\nA,0,001", "rate is 0 in every row"),
        ("name;mttf\nA;25.000", "write 25000"),
        ("name,rate\nTotal pressure probe,1", "is counted as a part"),
        ("from,to,p\nsource,Pump,1\npump,sink,1\nsource,sink,1", "'Pump' and 'pump' are two nodes"),
        ("from,to,p\nsource,sink,0.9\nsink,source,0.9", "both directions"),
        ("Source,Target,Type,p\nsource,sink,Directed,0.9", "give directed=True"),
        ("name,rate,mtrr\nA,1,2", "did you mean 'mttr'"),
        ("name,rate,vendor\nA,1,x", "ignored: 'vendor'"),
        ("name,rate\nA,1\nB,", ":3: 'B' has no law"),
        ("from,to,p\nsource,a,0.9\na,sink,", ":3: this link has no law"),
        ("name,rate\nA,1\nTotal,1", ":3: the row 'Total'"),
    ],
)
def test_nothing_is_dropped_without_a_word(text, said):
    assert said in warnings_of(csv(text))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("time,failed\n1,1", "neither"),
        ("name,rate\nA,1\nA,2", ":3: 'A' is already on line 2"),
        ("name,rate\n,1", ":2: this part has no name"),
        ("name,rate,count\nA,1,2.5", ":2: .*not a whole number"),
        ("from,to,p\nsource,a,1\na,sink,n/a", ":3: p is 'n/a'"),
        ("name,rate\nA,#DIV/0!\nB,=1/5", "(?s):2: .*failed formula.*:3: .*is not run"),
        ("to,name,p\nsink,A,0.9", "none called 'from'"),
        ("name,rate,mttr\n,1/h,Tage\nA,1,1", "Tage"),
        ("name,rate,mtbf\nA,1e-3,500", "more than one law"),
        ("name,mttf,mttr,unit\nA,5,4,years", "could be that of mttf or of mttr"),
        ("name,rate (kg)\nA,1", "kg"),
        ("name,rate\n", "no parts"),
        ("from,to\nsource,", ":2: this link lacks"),
        ("from,to,count\nsource,sink,2", "a row"),
        ("source,a,0.9\na,sink,0.8", "no header"),
    ],
)
def test_mistakes(text, said):
    with pytest.raises(InputError, match=said):
        csv(text)


def test_blocks_from_a_table_beside_the_model(tmp_path):
    (tmp_path / "data").mkdir()
    (table := tmp_path / "data" / "parts.csv").write_text("name,p\nA,0.9\nB,0.8")
    (path := tmp_path / "m.yaml").write_text("blocks: data\\parts.csv\ngraph: parallel(A, B)")
    assert reliability(read_model(path)) == pytest.approx(0.98)
    table.write_text("name,p\nA,0.9\n\nB,8")
    with pytest.raises(InputError, match=r"parts\.csv:4: block 'B'"):
        read_model(path)


@pytest.mark.parametrize(
    ("keys", "values", "years"),
    [("low,high", "uniform,1,3", 2), ("time", "fixed,2", 2), ("sigma", "rayleigh,1", math.sqrt(math.pi / 2))],
)
def test_a_column_of_units_reaches_the_times_of_every_law(keys, values, years):
    assert rbd.loads(f"name,law,{keys},unit\nA,{values},y", "csv").mttf() == pytest.approx(8760 * years)


def test_a_unit_that_cannot_apply_is_told():
    assert "does not apply to mu" in rbd.loads("name,law,mu,sigma,unit\nA,lognormal,1,1,y", "csv").warnings[0]


def test_a_row_whose_unit_has_always_gone_to_its_repair_still_opens_and_is_told():
    system = rbd.loads("name,law,low,high,mttr,unit\nA,uniform,1,3,0.01,y", "csv")
    assert system.availability().availability == pytest.approx(2 / (2 + 87.6))
    assert "does not apply to low and high" in system.warnings[0]
