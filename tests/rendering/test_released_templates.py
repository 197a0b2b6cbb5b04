"""A user's copy of the templates of release 0.1.0 must keep working. The copy beside this file is never edited."""

import json
import shutil
from pathlib import Path

import pytest

import workings
from calculator import words
from pages import ANSWERS, EVERY_KIND, ON_THE_WAY, readable, without_pictures
from workings.cli.main import main
from workings.document.compose import compose
from workings.document.editions import EDITIONS, in_edition
from workings.rendering.style import Style
from workings.rendering.web.html import render_html

RELEASED = Path(__file__).parent / "templates-0.1.0"
PAGE_FILES = ["blocks.html", "cover.html", "document.html", "help.html", "page.html", "part.html"]
MOODLE_FILES = ["blocks.html", "moodle/feedback.html", "moodle/hint.html", "moodle/question.html", "moodle/quiz.xml"]


@pytest.fixture(autouse=True)
def quick():
    with without_pictures():
        yield


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    (folder / "case.yaml").write_text(json.dumps(EVERY_KIND))
    (folder / "paper.yaml").write_text("title: Finals\ntime_allowed: 2 hours\nquestions: [case.yaml]\n")
    return folder


@pytest.fixture(scope="module")
def paper(folder):
    return workings.solve(folder / "paper.yaml")


def only(name, tmp_path):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    shutil.copy(RELEASED / name, tmp_path / name)
    return tmp_path


def check_content(text, edition):
    assert all(given in text for given in ("Finals", "250", "Demand changes.", "Green"))
    if edition == "questions":
        assert [answer for answer in ANSWERS if answer in text] == []
        assert text.count("Green") == text.count("Blue")
    else:
        assert {answer for answer in ANSWERS if answer not in text} <= set(ON_THE_WAY if edition == "scheme" else ())
    assert ("Mind the line" in text) == (edition == "handout")
    assert ("Accept" in text) == (edition == "scheme")


@pytest.mark.parametrize("name", [None, *PAGE_FILES])
def test_pages_have_each_editions_content_with_all_the_files_or_any_one(paper, name, tmp_path):
    templates, document = only(name, tmp_path) if name else RELEASED, compose(paper._solved)
    for edition in EDITIONS:
        for for_print in (False, True):
            html = render_html(in_edition(document, edition), Style(answer_space=True), templates, for_print)
            body = html.partition("<body>")[2]
            check_content(body, edition)
            assert "Time allowed: 2 hours" in body
            assert ("End of paper" in body) == ('class="space"' in body) == (edition == "questions")
            assert ("Numbers are rounded" in body) == (edition != "questions")
            assert ("Total: 15.5" in body) == (edition != "solution")


@pytest.mark.parametrize("name", [None, *MOODLE_FILES])
def test_a_quiz_has_each_editions_content_with_all_the_files_or_any_one(paper, name, tmp_path):
    templates = only(name, tmp_path) if name else RELEASED
    for edition in EDITIONS:
        check_content(workings.render(paper, format="moodle", edition=edition, templates=templates).decode(), edition)


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("format", ["tex", "docx"])
def test_latex_and_word_have_each_editions_content(paper, format, edition, monkeypatch):
    monkeypatch.setattr("workings.rendering.figures.pgf.draw_pgf", lambda *_: "")
    check_content(readable(workings.render(paper, format=format, edition=edition, templates=RELEASED), format), edition)


@pytest.mark.parametrize("name", [None, "index.html"])
def test_the_index_links_to_each_edition(folder, name, tmp_path):
    templates, output = only(name, tmp_path) if name else RELEASED, tmp_path / "out"
    options = ["-f", "html", "--edition", "solution,questions", "--templates", str(templates), "-o", str(output)]
    assert main(["build", str(folder), "--index", *options]) == 0
    index = (output / "index.html").read_text(encoding="utf-8")
    assert all(each in index for each in ("Finals", "questions:", '"./case.html"', '"./case.questions.html"'))


@pytest.mark.parametrize("name", [None, "blocks.html", "diff.html"])
def test_a_comparison_shows_both_solutions(folder, name, tmp_path):
    templates, changed = only(name, tmp_path) if name else RELEASED, tmp_path / "changed.yaml"
    changed.write_text(json.dumps(EVERY_KIND | {"lines": {"N-S": {"capacity": 60}}}))
    options = ["--templates", str(templates), "-o", str(tmp_path / "report.html")]
    assert main(["diff", str(folder / "case.yaml"), str(changed), *options]) == 1
    text = words((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert all(each in text for each in ("side by side", "57.39", "61.3", "Scarcity"))
