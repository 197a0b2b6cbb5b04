"""The answers in words, the charts, and the pairing of steps."""

import re
from dataclasses import replace
from fractions import Fraction
from unittest.mock import patch

import pytest

import workings
from support import RELEASED, random_market, solvable
from workings.derivation.figures import Chart, Figure, Mark, Series
from workings.derivation.mentions import refer_to, shown_by
from workings.derivation.steps import Step, StepRole
from workings.derivation.text import as_string, plain, say
from workings.diff.answers import answers_by_part
from workings.diff.matching import partners
from workings.diff.overlays import overlaid_charts, overlaid_panel
from workings.diff.page import render_report
from workings.diff.passages import align
from workings.diff.record import as_record
from workings.diff.report import Report, compare_versions
from workings.diff.summary import MOST_ROWS, Summary
from workings.diff.terminal import Terminal
from workings.diff.version import solve_version
from workings.document.figure_numbers import unnumbered
from workings.maths.expr import Name, Symbol
from workings.rendering.style import Style


def compared(case, changes):
    return compare_versions(*(solve_version(workings.load(case, each)) for each in ({}, changes)), probing=False)


def summary_of(comparison, most_rows=MOST_ROWS):
    return Summary(Report("old", "new", [comparison]), Style(), most_rows)


def text_of(comparison, most_rows=MOST_ROWS):
    return "\n".join(Terminal(summary_of(comparison, most_rows), 200, False).lines(with_working=True))


@pytest.fixture(scope="module")
def relieved():
    return compared(RELEASED / "networks/three-bus.yaml", {"limit": 200})


def test_keys_and_unasked_results_wait_for_the_flag(relieved):
    usual, full = text_of(relieved), text_of(relieved, None)
    for words in ("price.3", "net_export.1", "Who gains and who loses"):
        assert (words in usual, words in full) == (False, True)
    assert re.search(r"\d+ results that no question asks for also moved; see --all", usual)


def test_no_step_stands_beside_a_blank_column(relieved):
    with patch("workings.rendering.figures.drawing.draw", return_value=b"<svg></svg>"):
        html = render_report(summary_of(relieved), None, False, True)
    assert set(re.findall(r'class="pair (\w+)', html)) == {"names", "changed"}
    assert re.search(
        r'<details class="one-sided removed"><summary class="side">\d+ steps only in the old version: \w', html
    )
    assert "net_export.1" in html.partition('<details class="unasked">')[2]


def test_the_record_follows_ids_though_steps_are_paired_across_them(relieved):
    rows = [(part.id, row) for part in align(relieved, Style()) for row in part.rows if row.old and row.new]
    renamed = [(part, row.old.id, row.new.id) for part, row in rows if row.old.id != row.new.id]
    steps = as_record(summary_of(relieved).report, True)["steps"]
    statuses = {(each["part"], each["id"]): each["status"] for each in steps}
    assert {(statuses[part, old], statuses[part, new]) for part, old, new in renamed} == {("removed", "added")}


def test_a_chart_of_other_panels_is_left_out(relieved):
    assert overlaid_charts(relieved, align(relieved, Style()), "g") == []


def test_each_moved_answer_is_named_once_and_each_step_is_shown_once():
    checked = 0
    for case, _ in solvable(random_market, range(10)):
        comparison = compared(case, {"loads.D0.demand": case["loads"]["D0"]["demand"] + 30})
        for moved, _ in answers_by_part(comparison).values():
            names = [each.words for each in moved]
            assert len(set(names)) == len(names)
            assert not any(re.search(r"_|\w\.\w|@", name) for name in names)
            values = {(each.change.old, each.change.new) for each in moved}
            asked = [each for each in comparison.results if each.is_asked and each.difference]
            assert {(each.old, each.new) for each in asked} <= values
            rows = align(comparison, Style())[-1].rows
            for side, version in (("old", comparison.old), ("new", comparison.new)):
                shown = [each.id for row in rows if (each := getattr(row, side)) and each.kind == "step"]
                assert sorted(shown) == sorted(step.id for step in version.steps("a"))
            checked += 1
    assert checked > 4


def test_periods_that_move_alike_are_told_together():
    units = {"A": {"marginal_cost": 10, "capacity": 100, "label": "the old plant"}, "B": {"marginal_cost": 20}}
    loads = {"L": {"demand": [90, 90, 90, 20, 90]}}
    case = {"periods": 5, "generators": units, "loads": loads, "parts": [{"find": ["output.A"]}]}
    comparison = compared(case, {"generators.A.capacity": 50})
    [answers] = answers_by_part(comparison).values()
    names = ["Output of the old plant in periods 1 to 3", "Output of the old plant in period 5"]
    assert [each.words for each in answers.moved] == names
    assert "B in periods 1 to 3 and 5 starts to set the price" in text_of(comparison)


def step(step_id, aim="", finds="", role=StepRole.CALCULATION):
    lines = tuple(Symbol(Name(letter), Fraction(1)) for letter in finds)
    return Step(step_id, plain("Words."), lines, role=role, aim=aim)


def test_steps_are_paired_by_id_then_aim_then_what_they_find():
    old = [step("a", "Add"), step("b", "Solve", "x"), step("c", finds="yz"), step("d", finds="w")]
    new = [step("a", "Solve"), step("e", finds="x"), step("f", "Solve"), step("g", finds="y"), step("h", finds="v")]
    assert partners(old, new) == {"a": "a", "b": "f", "c": "g"}


def test_a_shared_aim_does_not_pair_steps_out_of_order():
    assert partners([step("a", "Add"), step("b")], [step("b"), step("c", "Add")]) == {"b": "b"}


def market_chart(demand, price=5):
    supply, wanted = Series(plain("Supply"), ((0, 0), (100, 10))), Series(plain("Demand"), ((demand, 0), (demand, 10)))
    return Chart("x", "y", (supply, wanted), marks=(Mark((demand, price), plain("here")),))


def test_an_overlay_shows_both_or_is_left_out():
    both = overlaid_panel(market_chart(50), market_chart(70))
    assert (len(both.series), {mark.label.pieces[0] for mark in both.marks}) == (3, {"old", "new"})
    unlike = replace(market_chart(70), series=market_chart(70).series[:1])
    for new in (market_chart(50), market_chart(50.5), unlike, replace(market_chart(70), title="Bus 2")):
        assert overlaid_panel(market_chart(50), new) is None


def test_a_point_that_stays_is_named_for_both():
    old = market_chart(50)
    new = replace(old, series=(Series(plain("Supply"), ((0, 3), (100, 7))), old.series[1]))
    assert [mark.label.pieces[0] for mark in overlaid_panel(old, new).marks] == ["old and new"]


def test_figures_are_cited_in_words_where_they_have_no_numbers():
    charts = [Figure(plain(name), plain(name), ()) for name in "abc"]
    text = shown_by(charts, "the sweep") + shown_by(charts[:1], "the peak")
    text += say("It binds ({figure}).", figure=refer_to(charts[0]))
    assert as_string(unnumbered(text)) == "The figures show the sweep. The figure shows the peak. It binds."


def test_the_solutions_side_by_side_open_a_sentence_on_a_figure_with_a_capital(relieved):
    rows = [row for part in align(relieved, Style()) for row in part.rows]
    assert any(line.startswith("The figure ") for row in rows for line in row.either.lines)
