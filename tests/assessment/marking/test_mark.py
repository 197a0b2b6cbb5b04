"""`workings mark` and `workings.mark`, from the table of answers to the files that are written."""

import csv
import json
import re
import shutil
import subprocess
from functools import partial
from html import unescape
from unittest.mock import patch

import openpyxl
import pandas as pd
import pytest

import workings
from support import RELEASED, random_market, solvable
from workings.assessment.marking import draws
from workings.cli.main import main

# A gives 200 MW and B 100 MW, at a price of 30.
CASE = {
    "title": "Two units",
    "currency": "£",
    "parameters": {"load": {"default": 300, "choose": [240, 300, 360, 420]}},
    "generators": {"A": {"marginal_cost": "10 + 0.1 P"}, "B": {"marginal_cost": "10 + 0.2 P"}},
    "loads": {"town": {"demand": "load"}},
    "parts": [
        {"id": "a", "marks": 6, "find": ["price", "output.A", "output.B"]},
        {"id": "c", "marks": 2, "find": ["revenue.A"]},
        {"id": "e", "ask": "Why?", "answer": [{"point": "Because.", "marks": 3}]},
    ],
}
WIDE = "variant,a price,a output.A,a output.B,c revenue.A\n"
LONG = "variant,part,key,value\n"
RIGHT = "30,200,100,6000\n"


def saved(path, data):
    path.write_text(data if isinstance(data, str) else json.dumps(data), encoding="utf-8")
    return path


def marked(folder, answers, case=CASE, **options):
    return workings.mark(saved(folder / "case.json", case), saved(folder / "in.csv", answers), **options)


def outcomes(marks, student="S1"):
    frame = marks.to_frame()
    return list(frame[frame["variant"] == student]["outcome"])


def queries(marks):
    return [re.sub(r"^.*?in\.\w+:", "", line) for line in marks.warnings if "own data" not in line]


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def text_of(path):
    html = re.sub(r"<style>.*?</style>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(unescape(re.sub(r"<[^>]+>", "", html)).split())


def paper_in(folder, **keys):
    saved(folder / "q.json", CASE)
    return {"questions": [{"case": "q.json", "compulsory": True}, "q.json", "q.json"], **keys}


def test_the_answers_of_a_roster_with_a_sweep_score_full_marks(tmp_path, capsys):
    sweep = {"id": "s", "marks": 4, "sweep": {"generators.A.capacity": [100, 150]}, "find": ["price", "cost"]}
    case = str(saved(tmp_path / "case.json", CASE | {"parts": [*CASE["parts"], sweep]}))
    workings.variants(case, tmp_path, roster=["Student 1", "=Student 2", "007"], formats=())
    assert main(["mark", case, str(tmp_path / "answers.csv"), "-o", str(tmp_path / "out"), "-j", "2"]) == 0
    rows, answers = rows_of(tmp_path / "out/marks.csv"), rows_of(tmp_path / "answers.csv")
    assert list(rows[0]) == ["variant", "part", "key", "given", "right", "outcome", "marks"]
    assert [list(row.values())[:6] for row in rows] == [[*list(a.values())[:4], a["value"], "right"] for a in answers]
    assert sum(float(row["marks"]) for row in rows) == pytest.approx(3 * 12)
    printed = capsys.readouterr()
    assert "The mean is 12 out of 12." in printed.out
    assert "3 more marks, for a person to give in the gradebook: (e)." in printed.out
    assert not printed.err


@pytest.mark.parametrize("seed", range(12))
def test_in_any_market_right_answers_score_in_full_and_every_link_of_feedback_works(seed, tmp_path):
    case, _ = next(solvable(partial(random_market, full=True), range(100 * seed, 100 * seed + 100)))
    right = workings.variants(case, count=1).to_frame()
    wrong = right.assign(variant="2", value=right["value"] * 1.7 + 5)
    marks = workings.mark(case, pd.concat([right, wrong]), tmp_path)
    assert outcomes(marks, "1") == ["right"] * len(right)
    assert marks.totals().loc["1", "marks"] == marks.totals().loc["1", "out_of"] > marks.totals().loc["2", "marks"]
    html = feedback(tmp_path, "2").read_text(encoding="utf-8")
    assert set() < set(re.findall(r'href="#([^"]+)"', html)) <= set(re.findall(r' id="([^"]+)"', html))


def test_a_released_record_gives_each_student_their_own_data():
    paper, record = RELEASED / "papers/exam.yaml", RELEASED.parent / "variants.csv"
    marks = workings.mark(paper, workings.variants(paper, count=3, seed="spring").to_frame(), keep=record)
    assert set(marks.to_frame()["outcome"]) == {"right"}
    assert not marks.warnings


def test_values_come_from_the_record_and_each_draw_is_solved_once(tmp_path):
    saved(tmp_path / "variants.csv", "variant;file;seed;load\nS1;x;0;150,0\nS2;x;0;300\nS3;x;0;300\n")
    with patch.object(draws, "solve_case", wraps=draws.solve_case) as solve:
        marks = marked(tmp_path, f"{WIDE}S1,20,100,50,2000\ns2,{RIGHT}S3,{RIGHT}")
    assert list(marks.totals()["marks"]) == [8, 8, 8]
    assert solve.call_count == 2


def test_set_and_tolerance_change_what_is_right(tmp_path):
    arguments = [
        "mark",
        str(saved(tmp_path / "case.json", CASE)),
        str(saved(tmp_path / "in.csv", f"{LONG}S1,a,price,20.8")),
    ]
    for flags, outcome in ((["--set", "load=150"], "wrong"), (["--set", "load=150", "--tolerance", "5"], "right")):
        assert main([*arguments, "-o", str(tmp_path), *flags]) == 0
        assert rows_of(tmp_path / "marks.csv")[0]["outcome"] == outcome


@pytest.mark.parametrize(
    "table",
    [
        "\ufeffWeek 4\r\n\r\nName;(a) price (p/kWh);A Output A [kW];a output_b;part c revenue.A\r\nS1;3,0;200000;100;6 000\r\n",
        "First name\tID\tPart\tKey\tAnswer\nS1\t9\ta\tprice\t£30\nS1\t9\t(a)\toutput.A\t0.2 GW\n"
        "S1\t9\ta\tOutput, B\t100\nS1\t9\tc\trevenue.A\t£6k\n",
        f"Candidate,a price,a output.A,a output.B,(c)\nS1,{RIGHT}",
        f"{LONG}S1,a,price,30,0\nS1,a,output.A,200\n{LONG}S1,a,output.B,100\nS1,c,revenue.A,6000\n",
    ],
)
def test_a_table_is_read_as_people_save_it(table, tmp_path):
    marks = marked(tmp_path, table)
    assert (outcomes(marks), queries(marks)) == (["right"] * 4, [])


def test_a_workbook_is_read_from_the_sheet_that_has_the_headings(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the test"])
    sheet = book.create_sheet("Answers")
    for row in (WIDE.strip().split(","), ["S1", 30, "200 MW", 100.0, "=1+1"]):
        sheet.append(row)
    book.save(tmp_path / "in.xlsx")
    marks = workings.mark(CASE, tmp_path / "in.xlsx")
    assert outcomes(marks) == ["right", "right", "right", "missing"]
    assert queries(marks)[0].startswith("2: S1: c revenue.A was not marked, because its formula has no saved value")


def test_whatever_is_not_marked_is_reported_with_its_line(tmp_path):
    saved(tmp_path / "variants.csv", "variant,file,seed,load\nS1,x,0,300\nS2,x,0,300\n")
    lines = ["S1,a,price,29", "S1,a,price,30", "S1,a,output.A,200 MWh", "S1,a,output.B,lots", "S9,a,price,30"]
    lines += ["S1,z,price,30", "S1,c,revenu.A,6000", "S1,e,why,because", ",a,price,30"]
    marks = marked(tmp_path, LONG + "\n".join(lines))
    expected = [
        "no answers from 1 of the 2 students: S2",
        "3: S1: this repeats line 2",
        '4: S1: a output.A "200 MWh" was not marked, because MWh is the wrong kind of unit',
        '5: S1: a output.B "lots" was not marked',
        '6: "S9" is not in',
        '7: S1: there is no part "z"',
        '8: S1: part c does not ask for "revenu.A", so it was not marked; did you mean revenue.A?',
        "9: S1: part e asks for no number",
        "10: this line names no student",
    ]
    assert all(words in query for words, query in zip(expected, queries(marks), strict=True))
    assert outcomes(marks) == ["right", "missing", "missing", "missing"]
    assert list(marks.to_frame()["given"][:3]) == ["30", "200 MWh", "lots"]
    assert list(marks.totals()["marks"].isna()) == [False, True]


def test_a_row_of_totals_is_not_a_student(tmp_path):
    marks = marked(tmp_path, f"{WIDE}S1,{RIGHT}Total,{RIGHT}")
    assert list(marks.totals().index) == ["S1"]
    assert queries(marks)[0].startswith("3: this line names no student")


def test_a_row_that_a_decimal_comma_has_shifted_is_not_marked(tmp_path):
    marks = marked(tmp_path, f"{WIDE}S1,30,0,200,100,6000\nS2,{RIGHT}")
    assert outcomes(marks) == ["missing"] * 4
    assert "more cells than there are headings" in queries(marks)[0]


@pytest.mark.parametrize(
    ("answers", "record", "words"),
    [
        ("", None, "in.csv:1: no headings were found"),
        ("variant,part,value\nS1,a,30", None, "in.csv:1: there is no column key"),
        ("a price,a output.A\n30,200", None, "in.csv:1: no column names the students"),
        (LONG, None, "no answer here that can be marked"),
        (f"{LONG}S1,a,price,30", "variant,file,seed,load\nS2,x,0,300", 'in.csv:2: "S1" is not in'),
        (f"{LONG}S1,a,price,30", "variant,file,seed,limit\nS1,x,0,300", "has no parameter limit"),
        (f"{LONG}S1,a,price,30", "variant,file,seed,load\nS1,x,0,", "variants.csv:2: it has no load"),
        (f"{LONG}S1,a,price,30", "variant,file,seed,load\nS1,x,0,much", "cannot be worked with the data of S1"),
        (f"{LONG}S1,a,price,30", "name\nS1", "not a record of variants"),
    ],
)
def test_bad_input_is_refused(answers, record, words, tmp_path):
    if record:
        saved(tmp_path / "variants.csv", record)
    with pytest.raises(workings.CaseError, match=words):
        marked(tmp_path, answers)


def test_the_answers_are_never_written_over(tmp_path):
    answers = saved(tmp_path / "marks.csv", f"{WIDE}S1,{RIGHT}")
    with pytest.raises(workings.WorkingsError, match="would write over"):
        workings.mark(CASE, answers, tmp_path)
    assert answers.read_text(encoding="utf-8") == f"{WIDE}S1,{RIGHT}"


def test_a_students_text_stays_text(tmp_path):
    workings.mark(CASE, saved(tmp_path / "in.csv", f"{WIDE}=2+2,=1+1,<b>200</b>,1\x07,6000\n"), tmp_path)
    assert [row["given"] for row in rows_of(tmp_path / "marks.csv")][:2] == ["'=1+1", "<b>200</b>"]
    name = openpyxl.load_workbook(tmp_path / "gradebook.xlsx")["Marks"]["A2"]
    assert (name.value, name.data_type) == ("=2+2", "s")
    for page in (tmp_path / "report.html", *(tmp_path / "feedback").iterdir()):
        assert "<b>200</b>" in text_of(page)


def test_the_two_keys_of_one_answer_share_its_worth_and_without_marks_it_is_worth_one():
    case = {
        "buses": [1, 2],
        "lines": {"1-2": {}},
        "generators": {"A": {"bus": 1, "marginal_cost": 10}},
        "loads": {"town": {"bus": 2, "demand": 50}},
        "parts": [{"id": "a", "find": ["price"]}],
    }
    answers = pd.DataFrame(
        {"variant": ["S1", "S2"], "a price": [10, 99], "a price.1": [None, 10], "a price.2": [10, 10]}
    )
    frame = workings.mark(case, answers).to_frame().pivot(index="variant", columns="key", values="marks")
    assert frame.to_dict("list") == {"price": [0.5, 0], "price.1": [0.5, 0.5], "price.2": [1, 1]}


def test_a_papers_parts_are_known_by_label_and_by_id(tmp_path):
    table = f"{LONG}S1,1(b),revenue.A,6000\nS1,2.c,revenue.A,6000\nS1,Q3 b,revenue.A,6000\n"
    marks = marked(tmp_path, table, paper_in(tmp_path, numbering="letters"))
    assert outcomes(marks) == ["missing", "missing", "missing", "right"] * 3
    assert queries(marks) == ["3: 2.c was read as the id of part 2(b); if you meant part 2(c), write 2(c)"]


def sat_paper(folder):
    """Question 1 earns 2 marks, question 2 earns 2, and question 3 nothing. Each has 3 more to be given by hand."""
    table = "variant,1.c revenue.A,2.c revenue.A,3.c revenue.A\nS1,6000,6000,1\n"
    return workings.mark(
        saved(folder / "paper.json", paper_in(folder, answer_any=1)), saved(folder / "in.csv", table), folder
    )


def test_only_the_best_optional_questions_count(tmp_path):
    assert sat_paper(tmp_path).totals().loc["S1"].to_dict() == {"marks": 4, "out_of": 16, "by_hand": 6}
    [row] = pd.read_excel(tmp_path / "gradebook.xlsx").to_dict("records")
    assert [row[name] for name in ("Total", "Question 2", "Question 3", "2(c)")] == [4, 2, 0, 2]
    assert "not among your best" in text_of(tmp_path / "feedback/paper-S1.html")


@pytest.mark.needs("soffice", "localc")
def test_the_gradebooks_total_follows_the_marks_that_a_person_enters(tmp_path):
    sat_paper(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "gradebook.xlsx")
    cells = {head.value: cell for head, cell in book["Marks"].columns}
    cells["1(e) by hand"].value, cells["3(e) by hand"].value = 1, 3
    book.save(tmp_path / "entered.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "csv", "entered.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    [row] = rows_of(tmp_path / "entered.csv")
    assert [float(row[name]) for name in ("Total", "Out of", "Automatic marks", "Question 3")] == [6, 22, 4, 3]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """S1 carries a wrong price on, S2 does so without reporting it, and S3 has a wrong sign and a doubtful comma."""
    folder = tmp_path_factory.mktemp("marked")
    table = f'{WIDE}S1,36,260,130,9360\nS2,,260,130,9360\nS3,30,200,-100,"6,000"\nS4,,,,\n'
    with patch("workings.rendering.figures.drawing.draw", side_effect=AssertionError("feedback has no figures")):
        workings.mark(CASE, saved(folder / "in.csv", table), folder)
    return folder


def feedback(folder, student):
    [page] = (folder / "feedback").glob(f"*-{student}.html")
    return page


def test_feedback_says_what_followed_from_what_and_names_each_slip(written):
    assert [row["outcome"] for row in rows_of(written / "marks.csv")][:4] == ["wrong", *["follow-through"] * 3]
    assert re.search(r"This follows from your own π\s?=\s?36\s?£/MWh,", text_of(feedback(written, "S1")))
    assert re.search(
        r"Your answers fit π\s?=\s?36\s?£/MWh there, where the working has 30", text_of(feedback(written, "S2"))
    )
    assert "Wrong sign. The size is right" in text_of(feedback(written, "S3"))
    assert "It was read as 6000 and not 6" in text_of(feedback(written, "S3"))
    assert not list((written / "feedback").glob("*S4*"))


@pytest.mark.parametrize(("student", "value"), [("S1", "30"), ("S2", "30"), ("S3", "100")])
def test_feedback_links_to_the_step_that_finds_the_value(written, student, value):
    html = feedback(written, student).read_text(encoding="utf-8")
    [anchor] = set(re.findall(r'href="#([^"]+)"', html))
    step = html.split(f'<div id="{anchor}" class="left-here">')[1].split('<div id="')[0]
    assert f"<mn>{value}</mn>" in step


def test_the_report_counts_students_at_the_step_where_they_went_wrong(written):
    html = (written / "report.html").read_text(encoding="utf-8")
    chart = html[html.index("Where the class went wrong") : html.index("Common slips")]
    assert re.findall(r'<td class="number">(\d+)</td>', chart) == ["2", "1"]
    assert "wrong sign (1)" in chart
    assert 'in.csv:4S3c revenue.A "6,000": it was read as 6000' in text_of(written / "report.html")
    links = re.findall(r'href="\./([^"]+)"', html)
    assert [(written / link).is_file() for link in links] == [True] * 3


def test_a_released_folder_of_templates_still_serves(tmp_path):
    templates = shutil.copytree(RELEASED.parents[1] / "rendering/templates-0.1.0", tmp_path / "templates")
    workings.mark(CASE, saved(tmp_path / "in.csv", f"{LONG}S1,a,price,36"), tmp_path, templates=templates)
    assert "You left the working here" in text_of(feedback(tmp_path, "S1"))


def test_one_price_for_a_network_counts_at_every_bus_that_is_not_named(tmp_path):
    case = {
        "buses": [1, 2, 3],
        "lines": {"1-2": {}, "2-3": {}},
        "generators": {"A": {"bus": 1, "marginal_cost": 30}},
        "loads": {"town": {"bus": 3, "demand": 100}},
        "parts": [{"id": "a", "marks": 3, "find": ["price"]}],
    }
    marks = marked(tmp_path, LONG + "S1,a,price,30\nS2,a,price,30\nS2,a,price.3,45\n", case)
    assert (outcomes(marks), outcomes(marks, "S2")) == (["right"] * 4, ["right"] * 3 + ["wrong"])
