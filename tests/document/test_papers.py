import io
import json
import re

import pypdf
import pytest

import workings
from calculator import words
from workings.cli.main import main

CASE = """title: Market %s
parameters: {load: 5}
generators: {A: {marginal_cost: 10}}
loads: {L: {demand: load}}
parts: [{id: a, marks: %s, find: cost, expect: {cost: 50}}, {id: s, sweep: {load: [1, 2]}, find: cost}]
"""


@pytest.fixture
def paper(tmp_path):
    for name, marks in (("x", 4), ("y", 6), ("z", 10)):
        (tmp_path / f"{name}.yaml").write_text(CASE % (name, marks))

    def write(text):
        (tmp_path / "paper.yaml").write_text(text)
        return tmp_path / "paper.yaml"

    return write


def test_ids_carry_the_number_and_settings_go_to_one_question_or_all(paper, capsys):
    path = paper("questions: [x.yaml, {case: x.yaml, with: {load: 7}}, y.yaml]")
    assert main(["solve", str(path), "--json", "--set", "3.load=9", "--set", "generators.A.marginal_cost=2"]) == 0
    parts = json.loads(capsys.readouterr().out)["parts"]
    assert [parts[id_]["cost"] for id_ in ("1.a", "2.a", "3.a", "2.s/2")] == [10, 14, 18, 4]
    assert workings.solve(workings.load(path), {"load": 1})["2.a"]["cost"] == 10


@pytest.mark.parametrize(
    ("text", "rubric"),
    [
        ("questions: [x.yaml, y.yaml]", "Answer both questions.\nThe paper carries 10 marks."),
        (
            "answer_any: 2\nquestions: [x.yaml, y.yaml, z.yaml]",
            "any two of the three questions.\nThe paper carries between 10 and 16 marks",
        ),
        (
            "answer_any: 1\nquestions: [x.yaml, {case: z.yaml, compulsory: true}, x.yaml]",
            "question 2, and one of the other two.\nEach optional question carries 4 marks.\nThe paper carries 14 marks.",
        ),
    ],
)
def test_the_rubric_follows_the_choice_of_questions(paper, text, rubric):
    assert rubric in words(workings.render(paper(text), edition="questions").decode()).replace("\xa0", " ")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("questions:\n- x.yaml\n- yy.yaml", r"paper.yaml:3: question 2: there is no file yy.yaml.*did you mean y.yaml"),
        ("questions: [paper.yaml]", "is a paper"),
        ("questions: [notes.txt]", "name a case file"),
        ("questions: []", "at least 1"),
        ("questions: [x.yaml]\nanswer_any: 2", "paper.yaml:2: answer_any.*only 1"),
        ("questions: [x.yaml]\ntime_alowed: 1 hour", "did you mean time_allowed"),
        ("questions: [x.yaml]\nloads: {}", "a case has `parts`"),
        ("questions:\n- {case: x.yaml, with: {laod: 1}}", "paper.yaml:2: .*did you mean load"),
    ],
)
def test_a_bad_paper_says_where_and_why(paper, text, message):
    with pytest.raises(workings.CaseError, match=message):
        workings.load(paper(text))


def test_check_passes_over_the_expected_values_of_a_question_that_the_paper_changes(paper):
    path = paper("questions: [x.yaml, {case: x.yaml, with: {load: 7}}]")
    assert main(["check", str(path)]) == 0
    assert main(["check", str(path), "--set", "1.load=6"]) == 1


def test_a_setting_that_no_question_has_is_refused(paper):
    with pytest.raises(workings.CaseError, match="did you mean load"):
        workings.load(paper("questions: [x.yaml]"), {"laod": 1})


def test_the_pdf_has_a_cover_running_heads_bookmarks_and_the_chosen_size(paper):
    path = paper("title: Finals\ntime_allowed: 2 hours\nintro: No *notes*.\nquestions: [x.yaml, y.yaml]")
    pdf = pypdf.PdfReader(io.BytesIO(workings.render(path, format="pdf", edition="handout", page_size="letter")))
    cover, *_, last = (page.extract_text() for page in pdf.pages)
    assert all(text in cover for text in ("Time allowed: 2 hours", "notes", "Market y"))
    assert all(text in last for text in ("Finals", "Handout", f"{len(pdf.pages)} of {len(pdf.pages)}"))
    assert [mark.title for mark in pdf.outline[1] if not isinstance(mark, list)] == [
        "Question 1. Market x",
        "Question 2. Market y",
    ]
    assert (pdf.pages[0].mediabox.width, pdf.pages[0].mediabox.height) == (612, 792)


ODD = """intro: Until part (iv), ignore limits.
generators: {A: {marginal_cost: 10}}
loads: {L: {demand: 50 - price}}
parts:
  - {id: v, ask: First., marks: 2, find: price}
  - id: iv
    ask: Repeat (v) twice.
    parts:
      - {id: x, marks: 1, study: at_price, price: "2 * v[price]", find: demand}
      - {id: y, marks: 1, compare: v, find: change.price}
      - {id: z, marks: 1, ask: "%s", answer: "See {{ label(iv.x) }}."}
"""


def lettered(paper, ask="Why?"):
    path = paper("numbering: letters\nquestions: [odd.yaml]")
    path.with_name("odd.yaml").write_text(ODD % ask)
    return path


@pytest.mark.parametrize("format", ["md", "html", "moodle", "tex"])
def test_letters_replace_the_ids_wherever_they_are_printed(paper, format):
    text = workings.render(lettered(paper), format=format).decode()
    assert not re.search(r"\((v|iv|x|y|z)\)", re.sub(r"(?s)<(style|script).*?</\1>", "", text))
    for cited in ("Until part (b)", "Repeat (a) twice", "found in part (a)", "change from part (a)", "See (b)(i)"):
        assert cited in " ".join(text.replace("~", " ").split())


def test_results_keep_their_ids_under_letters_and_settings(paper):
    solved = workings.solve(workings.load(lettered(paper)), {"generators.A.marginal_cost": 5})
    assert solved["1.iv.x"]["price"] == 10


@pytest.mark.parametrize(
    ("ask", "printed", "warns"),
    [
        ("Compare parts (x), (y) and (v).", "Compare parts (i), (ii) and (a).", False),
        ("As in part (iv)(y), or part iv.x.", "As in part (b)(ii), or part (b)(i).", False),
        ("Find f(x) and $2(y)$ (in MW).", "Find f(x) and $2(y)$ (in MW).", False),
        ("Give (x) a cause and (y) a cure.", "Give (x) a cause and (y) a cure.", True),
        ("Use part (q).", "Use part (q).", True),
        ("Use part (v) of question 2.", "Use part (v) of question 2.", True),
    ],
)
def test_prose_follows_the_letters_or_is_warned_of(paper, capsys, ask, printed, warns):
    path = lettered(paper, ask)
    assert printed in workings.render(path, format="md", edition="questions").decode()
    assert main(["check", str(path)]) == 0
    assert ("odd.yaml:11: warning: question 1: `numbering` leaves" in capsys.readouterr().err) == warns


def test_the_label_of_an_unknown_part_is_refused(paper):
    with pytest.raises(workings.CaseError, match=r"odd.yaml:11: .*no part has the id iv.w"):
        workings.render(lettered(paper, "See {{ label(iv.w) }}."))


@pytest.mark.parametrize("command", ["check", "build"])
def test_a_paper_is_warned_of_what_an_exam_office_would_query(paper, capsys, command, tmp_path):
    path = paper("questions: [x.yaml, y.yaml]\nanswer_any: 1")
    assert main([command, str(path), *(["-o", str(tmp_path / "out")] if command == "build" else [])]) == 0
    warnings = capsys.readouterr().err
    assert "x.yaml:5: warning: question 1: part (s) has no marks" in warnings
    assert "y.yaml:5: warning: question 2: part (s) is out of sequence, where (b) is due" in warnings
    assert "paper.yaml:2: warning: the optional questions carry unequal marks (4 for question 1, 6 for" in warnings


def test_an_unmarked_sheet_in_order_has_no_warnings(paper, capsys):
    path = paper("numbering: letters\nanswer_any: 1\nquestions: [x.yaml, x.yaml]")
    path.with_name("x.yaml").write_text(CASE.replace("marks: %s, ", "") % "x")
    assert main(["check", str(path)]) == 0
    assert not capsys.readouterr().err


def test_wording_that_points_below_for_data_that_are_printed_above_is_warned_of(tmp_path, capsys):
    path = tmp_path / "case.yaml"
    for ask, warns in (("Use the load below.", True), ("Is the cost below 30?", False)):
        path.write_text(CASE.replace("id: s,", "id: s, ask: '%s',") % ("x", 1, ask))
        assert main(["check", str(path)]) == 0
        assert ('case.yaml:5: warning: part (s) says "below"' in capsys.readouterr().err) == warns


def test_the_note_on_rounding_is_on_the_cover_where_it_cannot_push_a_part_on_to_a_new_page(paper):
    text = words(workings.render(paper("questions: [{case: x.yaml, with: {load: 10/3}}]")).decode())
    assert text.count("rounded only for printing") == 1
    assert text.index("rounded only for printing") < text.index("Question 1")
