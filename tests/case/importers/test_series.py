"""A list by period as a column of a table."""

import openpyxl
import pytest

import workings

CASE = "generators: {G: {marginal_cost: 10}}\nloads:\n  town: {demand: %s}\n"


def write(folder, table, demand="t.csv#load", more="", encoding="utf-8"):
    (folder / "t.csv").write_bytes(table.encode(encoding))
    (folder / "case.yaml").write_text(CASE % demand + more, encoding="utf-8")
    return folder / "case.yaml"


def demands(path, changes=None):
    return [float(each.loads["town"].demand[0]) for each in workings.load(path, changes).by_period]


@pytest.mark.parametrize(
    "table",
    [
        "hour,load\n1,100\n2,1250.5\n",
        "load\r\n100\r\n1250,5\r\n",
        "Date;Load (MW);Note\n01.01.2030 00:00;100;é\n01.01.2030 01:00;1.250,5;\n",
        'Load\nSource: the operator\n\ntime,load\n0:00,100\n1:00,"1,250.5"\n\n# the end\n',
        "hour\tload [GW]\n1\t0.1\n2\t1.2505\n",
        "hour,load\n,kW\n1,1e5\n2,1250500\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_each_row_is_an_hour_however_the_table_is_written(tmp_path, table, encoding):
    assert demands(write(tmp_path, table, encoding=encoding)) == [100, 1250.5]


def test_a_workbook_is_searched_for_the_heading_unless_a_sheet_is_named(tmp_path):
    book = openpyxl.Workbook()
    for sheet, loads in ((book.active, [1.5, 2]), (book.create_sheet("Winter"), [3, 4])):
        for row in (["load", sheet.title], *([load, 7] for load in loads)):
            sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    assert demands(write(tmp_path, "", "t.xlsx#winter#load")) == [3, 4]
    assert demands(write(tmp_path, "", "t.xlsx#Winter")) == [7, 7]
    with pytest.raises(
        workings.CaseError, match=r"several sheets have a column load; name one, as in t.xlsx#Sheet#load"
    ):
        demands(write(tmp_path, "", "t.xlsx#load"))


def test_a_column_takes_a_factor_and_can_be_set_or_given_to_one_part(tmp_path):
    more = "parameters: {growth: 2}\nparts: [{with: {loads.town.demand: t.csv#other * 10}}]"
    path = write(tmp_path, "load,other\n1,3\n2,4\n", "growth * t.csv#load", more)
    assert demands(path) == [2, 4]
    assert demands(path, {"growth": 3}) == [3, 6]
    assert demands(path, {"loads.town.demand": "t.csv#other"}) == [3, 4]
    assert workings.solve(path)["a"]["output.G@2"] == 40
    assert tmp_path / "t.csv" in workings.load(path).files


def test_a_column_in_a_part_gives_periods_to_that_part_alone(tmp_path):
    parts = "parts: [{}, {study: price_taker, price: t.csv#price, with: {generators.G.capacity: 2, loads: null}}]"
    solution = workings.solve(write(tmp_path, "price\n5\n30\n", "1", parts))
    assert (solution["a"]["cost"], solution["b"]["profit.G"]) == (10, 40)


@pytest.mark.parametrize(
    ("table", "demand", "more", "message"),
    [
        ("hour,load\n1,5\n", "t.csv#laod", "", r"t.csv:1: .*no column laod; did you mean load"),
        (
            "hour,load\n1,5\n2,6\n",
            "t.csv#load",
            "periods: 3",
            r"t.csv:3: t.csv#load has 2 values but there are 3 periods",
        ),
        ("hour,load\n1,5\n2,\n", "t.csv#load", "", r"t.csv:3: .*this cell is empty"),
        ("load\n5\n6\n\n7\n", "t.csv#load", "", r"t.csv:4: .*this row is empty"),
        ("hour,load\n1,5\n2,n/a\n", "t.csv#load", "", r"t.csv:3: .*n/a is not a number"),
        ("hour,load\n1,5\n2,#REF!\n", "t.csv#load", "", r"t.csv:3: .*holds the error #REF!"),
        ("hour,load\n1,5\n2,6,5\n", "t.csv#load", "", r"t.csv:3: .*a comma may have split a number"),
        ("hour;load\n1;5\n2;1.200\n", "t.csv#load", "", r"t.csv:3: .*could be 1200 or 1.2"),
        ("hour,load\n1,5\n2,6\nTotal,11\n", "t.csv#load", "", r"t.csv:4: .*Total is not a period"),
        ("load,load\n1,5\n", "t.csv#load", "", r"t.csv:1: .*two columns are headed load"),
        ("load\n", "t.csv#load", "", r"t.csv:1: .*no rows"),
        ("load\n" + "1\n" * 8785, "t.csv#load", "", r"t.csv:8786: .*at most 8784 periods"),
        ("load\n1\n", "t.csv", "", r"case.yaml:3: .*name one of its columns"),
        ("load\n1\n", "u.csv#load", "", r"case.yaml:3: .*there is no file u.csv"),
        ("load\n1\n", "../t.csv#load", "", r"case.yaml:3: .*outside the case's folder"),
        ("load\n1\n2\n-3\n", "9", "reserve_requirement: t.csv#load", r"t.csv:4: reserve_requirement: .*negative"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, table, demand, more, message):
    with pytest.raises(workings.CaseError, match=message):
        workings.load(write(tmp_path, table, demand, more))
