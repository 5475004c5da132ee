"""Workbooks of each format are read as their user sees them."""

import datetime
import gzip
import math
import re
import zipfile
from typing import NamedTuple

import openpyxl
import pandas as pd
import pytest
import xlwt
from odf import number, style, table, text
from odf.opendocument import OpenDocumentSpreadsheet
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import rbd


class Shown(NamedTuple):
    value: float
    code: str
    text: str


class Raised(NamedTuple):
    before: str
    raised: str
    after: str = ""


MERGED = object()
"""A cell that is merged into the one above."""


def write_xlsx(path, rows):
    book = openpyxl.Workbook()
    for row, values in enumerate(rows, start=1):
        for column, value in enumerate(values, start=1):
            if value is MERGED:
                book.active.merge_cells(start_row=row - 1, end_row=row, start_column=column, end_column=column)
            elif isinstance(value, Shown):
                book.active.cell(row, column, value.value).number_format = value.code
            elif isinstance(value, Raised):
                raised = TextBlock(InlineFont(vertAlign="superscript"), value.raised)
                book.active.cell(row, column).value = CellRichText(value.before, raised, value.after)
            else:
                book.active.cell(row, column, value)
    book.save(path)


def write_xls(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Parts")
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if value is MERGED:
                sheet.merge(row - 1, row, column, column)
            elif isinstance(value, Shown):
                sheet.write(row, column, value.value, xlwt.easyxf(num_format_str=value.code))
            elif isinstance(value, Raised):
                runs = [value.before, (value.raised, xlwt.easyfont("escapement superscript")), value.after]
                sheet.write_rich_text(row, column, [run for run in runs if run])
            else:
                sheet.write(row, column, xlwt.Formula(value[1:]) if str(value).startswith("=") else value)
    book.save(str(path))


def write_ods(path, rows):
    book, sheet = OpenDocumentSpreadsheet(), table.Table(name="Parts")
    raised = style.Style(name="raised", family="text")
    raised.addElement(style.TextProperties(textposition="super 58%"))
    book.automaticstyles.addElement(raised)
    above = {}
    for values in rows:
        sheet.addElement(row := table.TableRow())
        for column, value in enumerate(values):
            if value is MERGED:
                above[column].setAttribute("numberrowsspanned", 2)
            above[column] = table.CoveredTableCell() if value is MERGED else ods_cell(value, raised)
            row.addElement(above[column])
        row.addElement(table.TableCell(numbercolumnsrepeated=16000))
    sheet.addElement(rest := table.TableRow(numberrowsrepeated=1048000))
    rest.addElement(table.TableCell(numbercolumnsrepeated=16384))
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


def ods_cell(value, raised):
    if isinstance(value, Shown) and ":" in value.code:
        cell = table.TableCell(valuetype="time", timevalue="PT{}H{}M00S".format(*value.text.split(":")))
    elif isinstance(value, Shown):
        cell = table.TableCell(valuetype="percentage" if value.code.endswith("0%") else "float", value=value.value)
    elif isinstance(value, int | float):
        cell = table.TableCell(valuetype="float", value=value)
    elif str(value).startswith("="):
        return table.TableCell(formula=f"of:{value}")
    else:
        cell = table.TableCell(valuetype="string")
    cell.addElement(line := text.P(text=value.before if isinstance(value, Raised) else getattr(value, "text", value)))
    if isinstance(value, Raised):
        line.addElement(text.Span(stylename=raised, text=value.raised))
        line.addText(value.after)
    return cell


@pytest.fixture(params=[write_xlsx, write_xls, write_ods])
def load(request, tmp_path):
    def load(*rows):
        request.param(path := tmp_path / request.param.__name__.replace("_", "."), rows)
        return rbd.load(path)

    return load


@pytest.mark.parametrize(
    ("heading", "cell", "rate"),
    [
        ("Reliability (%)", Shown(0.95, "0%", "95%"), -math.log(0.95) / 1000),
        ("Reliability (%)", 95, -math.log(0.95) / 1000),
        ("Reliability", Shown(95, '0"%"', "95%"), -math.log(0.95) / 1000),
        ("Rate (1/y)", Shown(0.02, "0.0%", "2.0%"), 0.02 / 8760),
        ("Rate (%/1000 h)", Shown(0.02, "0.0%", "2.0%"), 2e-5),
        ("Rate", Raised("2×10", "-6"), 2e-6),
        ("Rate", Raised("2·10", "−6", " /h"), 2e-6),
        (Raised("Rate (per 10", "6", " h)"), 3, 3e-6),
        (Raised("Rate (y", "-1", ")"), 3, 3 / 8760),
        ("MTBF", Shown(5, '0 "years"', "5 years"), 1 / 43800),
        ("MTBF", Shown(50, "#,##0\\ \\d;[Red]0", "50 d"), 1 / 1200),
        ("Rate", Shown(250, 'General" FIT"', "250 FIT"), 250e-9),
        ("Rate", Shown(0.5, '0.0E+00"/yr"', "5.0E-01/yr"), 0.5 / 8760),
        ("MTBF", Shown(2000.5 / 24, "[h]:mm", "2000:30"), 1 / 2000.5),
    ],
)
def test_a_cell_means_what_it_shows(load, heading, cell, rate):
    assert load(["Part", heading], ["A", cell]).reliability(1000) == pytest.approx(math.exp(-1000 * rate), rel=1e-12)


def test_a_merged_cell_reaches_all_its_rows(load):
    system = load(["Part", "MTBF", "Qty"], [MERGED, "years", MERGED], ["A", 5, 2], ["B", MERGED, MERGED])
    assert system.mttf() == pytest.approx(5 * 8760 / 4)


def test_a_total_needs_no_result(load):
    assert load(["Part", "Rate"], ["A", 0.01], ["Total", "=SUM(B2:B2)"]).mttf() == pytest.approx(100)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([["Part", "Rate"], ["A", 1e-4], ["B", "=B2*3"]], "formula was saved without its result"),
        ([["u", "v", "p"], ["source", "=A3", 0.9]], "formula was saved without its result"),
        ([["Part", "MTBF"], ["A", Raised("5000", "2")]], "footnote"),
        ([["Part", "Rate"], ["A", "2*10-6"]], r"10\^-6"),
        ([["Part", "Rate (per 106 h)"], ["A", 2]], r"10\^6"),
        ([["Part", "MTBF"], ["A", "2,5×105"]], r"10\^5"),
        ([["Part", "Rate"], ["A", "2 per 106 h"]], r"10\^6"),
        ([["Part", "MTBF"], ["A", Shown(5, '0 "Jahre"', "5 Jahre")]], "Jahre"),
    ],
)
def test_what_cannot_be_known_is_refused(load, rows, said):
    with pytest.raises(rbd.InputError, match=said):
        load(*rows)


@pytest.mark.parametrize(("flag", "opens"), [(b'fullCalcOnLoad="1"', False), (b"", True)])
def test_a_result_of_zero_counts_only_if_it_was_calculated(tmp_path, flag, opens):
    write_xlsx(tmp_path / "script.xlsx", [["Part", "Rate"], ["A", 0.01], ["B", "=B2*0"]])
    with zipfile.ZipFile(tmp_path / "script.xlsx") as old, zipfile.ZipFile(tmp_path / "zero.xlsx", "w") as new:
        for name in old.namelist():
            part = re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", old.read(name))
            new.writestr(name, part.replace(b'fullCalcOnLoad="1"', flag))
    if opens:
        assert rbd.load(tmp_path / "zero.xlsx").mttf() == pytest.approx(100)
    else:
        with pytest.raises(rbd.InputError, match="formula"):
            rbd.load(tmp_path / "zero.xlsx")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("parts.csv.gz", "name,p\nA,0.9\n"),
        ("model.YAML.GZ", "blocks: {A: {p: 0.9}}\ngraph: A"),
        ("drawing.gz", "digraph { source -> sink [p=0.9] }"),
    ],
)
def test_any_format_may_be_gzipped(tmp_path, name, content):
    (tmp_path / name).write_bytes(gzip.compress(content.encode()))
    assert rbd.load(tmp_path / name).reliability() == pytest.approx(0.9)


def test_gzip_is_held_to_the_limit_on_size(tmp_path):
    (tmp_path / "large.csv.gz").write_bytes(gzip.compress(b" " * 2**20) * 101)
    with pytest.raises(rbd.LimitError, match="unpacks"):
        rbd.load(tmp_path / "large.csv.gz")


def test_parts_and_links_as_dataframes():
    parts = pd.DataFrame({"name": ["A", "B"], "rate": [0.001, None], "mttf": [None, datetime.timedelta(10)], "qty": 2})
    assert rbd.load(parts.set_index("name")).mttf() == pytest.approx(1 / (0.002 + 2 / 240))
    links = pd.DataFrame({"from": [1, 1, 2], "to": [2.0, 2.0, 3.0], "p": 0.9})
    assert rbd.load(links, source=1, sink=3).reliability() == pytest.approx(0.891)


@pytest.mark.parametrize("content", ["a,b\na,b\nb,c\n", "a b\nb c\na b\n", "q,b\nq,b\nb,c\n"])
def test_a_first_link_that_is_doubled(content):
    assert rbd.loads(content, "csv", source=content[0], sink="c", links="p=0.9").reliability() == pytest.approx(0.891)


def test_the_rates_of_a_safety_table():
    system = rbd.loads("name,lambda_du (FIT),lambda_dd (FIT),lambda_s\nA,200,800,1e-5", "csv")
    assert (system.reliability(1000), system.warnings) == (pytest.approx(math.exp(-1e-3)), ())
    assert rbd.loads("name,reliability,lambda_du\nA,0.9,0.5", "csv").reliability(1000) == pytest.approx(0.9)


@pytest.mark.parametrize(("suffix", "write"), [("xlsx", write_xlsx), ("xls", write_xls)])
def test_true_and_false_say_which_units_failed(tmp_path, suffix, write):
    write(path := tmp_path / f"lives.{suffix}", [["time", "failed"], [10, True], [20, False], [60, True]])
    assert rbd.fit(path, "exponential").fits[0].mttf == pytest.approx(45)


def test_a_hidden_sheet_a_truth_value_and_a_unit_in_the_style_of_ods(tmp_path):
    book, hidden = OpenDocumentSpreadsheet(), style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    days = number.NumberStyle(name="days")
    days.addElement(number.Number())
    days.addElement(number.Text(text=" d"))
    for one in (hidden, days, style.Style(name="in_days", family="table-cell", datastylename="days")):
        book.automaticstyles.addElement(one)
    for sheet, life in ((table.Table(name="Old", stylename="hidden"), 9), (table.Table(name="New"), 2)):
        cells = [table.TableCell(valuetype="string", stringvalue=heading) for heading in ("time", "failed")]
        for failed in ("true", "false"):
            cells.append(table.TableCell(valuetype="float", value=life, stylename="in_days"))
            cells.append(table.TableCell(valuetype="boolean", booleanvalue=failed))
        for place, cell in enumerate(cells):
            if place % 2 == 0:
                sheet.addElement(row := table.TableRow())
            row.addElement(cell)
        book.spreadsheet.addElement(sheet)
    book.save(str(tmp_path / "lives.ods"))
    assert rbd.fit(tmp_path / "lives.ods", "exponential").fits[0].mttf == pytest.approx(96)
