"""A save works only what it changed, and the page is still that of a fresh build."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

import workings
from workings.document.editions import EDITIONS
from workings.preview import build, reading
from workings.preview.session import Session
from workings.rendering.setter import Setter
from workings.rendering.style import Style

NETWORK = """title: {name}
parameters: {{size: 50}}
buses: [1, 2]
lines: {{1-2: {{capacity: 80}}}}
generators: {{A: {{bus: 1, marginal_cost: 10}}, B: {{bus: 2, marginal_cost: 30}}}}
loads: {{L: {{bus: 2, demand: size}}}}
parts: [{{ask: Find the prices., marks: 2, find: [price, cost]}}]
"""
SIDE_FILES = "title: c\nintro: '![A map](map.png)'\ngenerators: units.csv\nloads: {L: {demand: 5}}\n"
PAPER = "questions: [a.yaml, b.yaml, c.yaml]\n"
ONLY = {name: [(stage, name) for stage in ("read", "solve", "compose", "set")] for name in "abc"}


class Desk:
    """A paper under preview, with a record of the stages that each question goes through."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.worked = folder, []
        (folder / "own").mkdir()
        files = {"a.yaml": NETWORK.format(name="a"), "b.yaml": NETWORK.format(name="b"), "c.yaml": SIDE_FILES}
        for name, text in (files | {"units.csv": "name,marginal_cost\nA,10\n", "paper.yaml": PAPER}).items():
            (folder / name).write_text(text)
        Image.new("RGB", (2, 2), "red").save(folder / "map.png")
        self._record(monkeypatch, reading, "parse_yaml", "read", lambda _, file: Path(file).stem)
        self._record(monkeypatch, build, "solve_case", "solve", lambda case: case.title)
        self._record(monkeypatch, build, "compose_explained", "compose", lambda solved, *_: solved.case.title)
        self._record(monkeypatch, Setter, "question", "set", lambda _, question, caller: question.title)
        self._record(monkeypatch, build, "compare_versions", "diff", lambda _, new, *rest, **more: new.case.title)
        self.session = Session(folder / "paper.yaml", {}, Style(), folder / "own")
        self.view()

    def _record(self, monkeypatch, owner, name, stage, title_of):
        function = getattr(owner, name)

        def recorded(*arguments, **more):
            self.worked.append((stage, title_of(*arguments, **more)))
            return function(*arguments, **more)

        monkeypatch.setattr(owner, name, recorded)

    def view(self, edition="solution", values=None):
        self.worked.clear()
        return self.session.view(edition, values or {})

    def save(self, name, old="", new=""):
        file = self.folder / name
        if new:
            file.write_text(file.read_text().replace(old, new) if old else new)
        self.session.saves += 1
        return self.view()

    def assert_fresh(self, view, edition="solution", values=None):
        source = workings.load(self.folder / "paper.yaml", values)
        html = workings.render(source, edition=edition, templates=self.folder / "own").decode()
        assert view.error == ""
        assert f"<head>{view.head}</head>" in html
        assert unmarked(view.body) == html.partition("<body>")[2].rpartition("</body>")[0]


def unmarked(body):
    body = re.sub(r'<mark class="moved">(.*?)</mark>', r"\1", body, flags=re.DOTALL)
    return re.sub(r' class="moved"|(?<=class=")(?:moved|fresh) ', "", body)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    return Desk(tmp_path, monkeypatch)


def test_a_save_works_only_its_question(desk):
    view = desk.save("b.yaml", "size: 50", "size: 100")
    assert desk.worked == [*ONLY["b"], ("diff", "b")]
    assert "Part 2.a, price at bus 2: 10 → 30 $/MWh" in view.changes
    assert ['"moved' in section for section in view.body.split('<section class="question"')[1:]] == [False, True, False]
    desk.assert_fresh(view)
    for edition in EDITIONS:
        desk.assert_fresh(desk.view(edition), edition)
    view = desk.save("b.yaml")
    assert (desk.worked, view.changes, '"moved' in view.body) == ([], [], False)


def test_a_control_works_only_its_question(desk):
    desk.view(values={"1.size": "60"})
    assert desk.worked == [*ONLY["a"][1:], ("diff", "a")]
    values = {"1.size": "60", "2.size": "100"}
    view = desk.view(values=values)
    assert desk.worked == [*ONLY["b"][1:], ("diff", "b")]
    desk.assert_fresh(view, values=values)
    desk.save("a.yaml", "marginal_cost: 10", "marginal_cost: 11")
    view = desk.view(values=values)
    assert {name for _, name in desk.worked} == {"a"}
    desk.assert_fresh(view, values=values)


def test_a_question_that_loses_a_figure_leaves_the_later_ones_alone(desk):
    view = desk.save("a.yaml", new="title: a\ngenerators: {A: {marginal_cost: 10}}\nloads: {L: {demand: 5}}")
    assert {name for _, name in desk.worked} == {"a"}
    assert ("Figure\xa01.1" in view.body, "Figure\xa02.1" in view.body) == (False, True)
    desk.assert_fresh(view)


def test_a_table_or_an_image_works_the_question_that_names_it(desk):
    view = desk.save("units.csv", "10", "13")
    assert desk.worked == [*ONLY["c"][1:], ("diff", "c")]
    desk.assert_fresh(view)
    Image.new("RGB", (2, 2), "blue").save(desk.folder / "map.png")
    view = desk.save("map.png")
    assert desk.worked == [*ONLY["c"][1:], ("diff", "c")]
    desk.assert_fresh(view)


@pytest.mark.parametrize(
    ("paper", "solved"),
    [
        ("questions: [c.yaml, b.yaml, a.yaml]", []),
        ("questions: [b.yaml]", []),
        ("questions: [a.yaml, a.yaml, b.yaml, c.yaml]", []),
        ("title: Resit\nanswer_any: 1\nquestions: [{case: a.yaml, compulsory: true}, b.yaml, c.yaml]", []),
        ("questions: [a.yaml, {case: b.yaml, with: {size: 90}}, c.yaml, {case: a.yaml, with: {size: 9}}]", ["b", "a"]),
        ("notation: {price: p}\n" + PAPER, ["a", "b", "c"]),
    ],
)
def test_a_change_to_the_paper_solves_only_what_it_alters(desk, paper, solved):
    view = desk.save("paper.yaml", new=paper)
    assert [name for stage, name in desk.worked if stage == "solve"] == solved
    desk.assert_fresh(view)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("buses: [1, 2]", "buses: [1, 2"), ("capacity", "capacty"), ("cost]", "cots]"), ("the prices", "the ${{ x }}")],
)
def test_a_mistake_and_its_mending_work_no_other_question(desk, right, wrong):
    error = desk.save("b.yaml", right, wrong).error
    assert {name for _, name in desk.worked} == {"b"}
    assert "b.yaml:" in error
    assert error == Session(desk.folder / "paper.yaml", {}, Style(), None).view("solution", {}).error
    assert desk.save("a.yaml", "size: 50", "size: 70").error == error
    assert {name for _, name in desk.worked} == {"a"}
    view = desk.save("b.yaml", new=NETWORK.format(name="b"))
    assert {name for _, name in desk.worked} == {"a"}  # whose save has waited; b is as it last was shown
    desk.assert_fresh(view)


def test_an_error_in_the_papers_changes_follows_its_line(desk):
    paper = "questions: [{case: a.yaml, with: {size: many}}]"
    assert "paper.yaml:1" in desk.save("paper.yaml", new=paper).error
    assert "paper.yaml:3" in desk.save("paper.yaml", new="\n\n" + paper).error


def test_templates_may_come_change_and_go(desk):
    view = desk.save("own/screen.css", new="p { color: teal }")
    assert (desk.worked, "teal" in view.head) == ([], True)
    for text in ("<p>One of {{ document.questions | length }}</p>", "<p>From {{ document.questions | length }}</p>"):
        view = desk.save("own/part.html", new=text)
        assert {stage for stage, _ in desk.worked} == {"set"}
        assert unmarked(view.body).count(text.partition("{")[0] + "3") == 3
    assert unmarked(desk.save("paper.yaml", ", c.yaml", " ").body).count("From 2") == 2
    (desk.folder / "own/part.html").unlink()
    desk.assert_fresh(desk.save("own/part.html"))


# It counts the objects of a whole process, so it has one to itself.
COUNT_ALIVE = """
import gc, sys
from pathlib import Path
from workings.preview.session import Session
from workings.rendering.style import Style

file = Path(sys.argv[1], "a.yaml")
session, text = Session(file.with_name("paper.yaml"), {}, Style(), None), file.read_text()
for size in range(1, 11):
    for saved in (text.replace("cost]", "cots]"), text.replace("50", str(size))):
        file.write_text(saved)
        session.saves += 1
        assert bool(session.view("solution", {}).error) == ("cots" in saved)
    session.view("solution", {"2.size": str(size)})
    gc.collect()
    print(sum(type(each).__name__ in ("Case", "SolvedCase") for each in gc.get_objects()))
"""


def test_saves_mistakes_and_moves_leave_nothing_behind(desk):
    alive = list(map(int, subprocess.check_output([sys.executable, "-c", COUNT_ALIVE, desk.folder]).split()))
    assert 0 < alive[-1] <= alive[4]  # the first few fill what is kept
