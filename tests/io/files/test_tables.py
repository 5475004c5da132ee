import datetime
import io
import zipfile

import pytest
from openpyxl import Workbook

from rbd.errors import InputError, LimitError
from rbd.expressions import parse_number
from rbd.io.files.tables import find_grid


def table_of(content):
    return find_grid(content, ["mttf", "p", "time"], ["name"], file="t.csv").table(["mttf", "p", "time"], ["name"])


def values(content, column):
    return [parse_number(row.cells[column]) for row in table_of(content).rows]


def xlsx(*sheets):
    book = Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "name,p\nA,0.9\nB,0.25\n",
        "name\tp\nA\t0,9\nB\t0,25",
        "name|p\nA|0.9\nB|0.25",
        "name   p\nA   0.9\nB  0.25",
        " NAME ; P \n A ; 0,9 \n\n;\n B\xa0; 25%;;\n",
        'name,p\n"A" ,"0,9"\n“B”, "0,25"',
        "sep=;\nname;p\nA;0,9\nB;0,25",
        "Pumps, valves, and the rest\nPrinted;today\n\nname;p\nA;0,9\nname;p\nB;0,25",
        "# exported\n#name,p\nA,0.9\n# a remark\nB,0.25",
        ",,\n,name,p\n,A,0.9\n,B,0.25",
        xlsx([["Read me"]], [["Pumps"], [], [None, "Name", "P"], [None, "A", 0.9], [None, " B", "0,25"]]),
    ],
    ids=range(11),
)
def test_ordinary_variety_gives_one_table(content):
    assert [row.cells["name"] for row in table_of(content).rows] == ["A", "B"]
    assert values(content, "p") == [0.9, 0.25]


def test_cells_know_their_lines():
    table = table_of('Title\n\nname,p\n"two\nlines",0.9\n\nB,0.8')
    assert (table.line, [row.cells["p"].line for row in table.rows]) == (3, [4, 7])


def test_a_comma_in_a_single_column_is_decimal():
    assert values("time\n17,88\n28,92\n33", "time") == [17.88, 28.92, 33]


@pytest.mark.parametrize(("other", "meant"), [("0,95", 1.0), ("0.95", 1000.0)])
def test_the_rest_of_a_table_settles_a_thousand(other, meant):
    assert values(f"name;mttf;p\nv1.5;1,000;{other}", "mttf") == [meant]


def test_only_numbers_settle_it():
    with pytest.raises(InputError, match="two ways"):
        values("name;mttf\n1.5;1,000", "mttf")


def test_a_stored_number_is_never_ambiguous():
    assert values(xlsx([["mttf", "p"], [1.234, "0,9"]]), "mttf") == [1.234]


@pytest.mark.parametrize("heading", ["MTTF (h)", "MTTF [h]", "mttf, h", "MTTF\n(h)"])
def test_units_in_headings(heading):
    assert table_of(f'name;"{heading}"\nA;5').units == {"mttf": "h"}


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "empty"),
        ("name,p\nA,0,9\n", r"t\.csv:2: this row has 3 cells"),
        ("name,p,P\nA,1,1", "two columns"),
        ('name,p\n"A,0.9\nB,0.8', r"t\.csv:2: a quoted cell"),
        ("name,mttf\nA,2024-01-05", "is a date"),
        (xlsx([["name", "mttf"], ["A", datetime.date(2024, 1, 5)]]), "is a date"),
        (xlsx([["name", "mttf"], ["A", "=2*500"]]), "without its result"),
        (xlsx([["name"]])[:300], "not a readable XLSX"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "save it as"),
    ],
    ids=range(9),
)
def test_mistakes(content, said):
    with pytest.raises(InputError, match=said):
        table_of(content)


def test_a_workbook_is_measured_before_it_is_unzipped():
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " ")
        archive.filelist[0].file_size = 2**30
    with pytest.raises(LimitError, match="unzips"):
        table_of(stream.getvalue())
