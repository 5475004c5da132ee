"""The keys inside ``test``, ``replace`` and ``stock``, in tables and in the options for links."""

import math

import pytest

import rbd

X = 1e-5 * (8760 - 2)
WITH_DURATION = 1 - (1 - math.exp(-X)) / (1e-5 * 8760)


def loaded(folder, text, **options):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    return rbd.load(folder / "table.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        "name,rate,test.every (y),test.duration (min)\nvalve,1e-5,1,120",
        "Name;λDU (FIT);Test (months);Test.Duration\nvalve;10000;12;2,0",
        'name,rate,test\nvalve,1e-5,"{every: 1y, duration: 2}"',
        'name,rate,test\nvalve,1e-5,"{""every"": 8760, ""duration"": 2}"',
    ],
)
def test_a_parts_table_holds_them(tmp_path, text):
    assert loaded(tmp_path, text).safety().pfd_avg == pytest.approx(WITH_DURATION, rel=1e-3)


@pytest.mark.parametrize("test", ["test={every: 1y, duration: 2}", "test=1y,test.duration=2"])
def test_so_do_the_keys_for_links(tmp_path, test):
    system = loaded(tmp_path, "from,to\nsource,sink", links=f"rate=1e-5,{test}")
    assert system.safety().pfd_avg == pytest.approx(WITH_DURATION, rel=1e-3)


def test_a_stock_takes_a_unit_and_a_decimal_comma(tmp_path):
    system = loaded(tmp_path, "name;mttf;mttr;stock.count;stock.lead_time (d)\npump;130;10;0;2,5")
    assert system.availability().unavailability == pytest.approx(70 / 200)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,rate,test,test.every\na,1e-3,5,1", ":2: 'test' and 'test.every' are both given"),
        ("name,rate,test,test.coverage\na,1e-3,5,1\nb,1e-3,5,90", ":3: block 'b': test: coverage is 90"),
        ('name,rate,repair\na,1e-3,\nb,1e-3,"{law: fixed, time: [}"', ":3: 'repair': this is not valid YAML"),
    ],
)
def test_a_mistake_in_them_is_an_error_on_its_row(tmp_path, text, message):
    with pytest.raises(rbd.InputError, match=message):
        loaded(tmp_path, text)


def test_a_column_that_seems_to_be_one_gets_a_hint(tmp_path):
    (warning,) = loaded(tmp_path, "name,rate,test (h),Coverage\na,1e-3,5,90%").warnings
    assert "did you mean 'test.coverage'?" in warning
