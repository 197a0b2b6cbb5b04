"""A handout's methods, hints and named steps."""

import re

import pytest

import workings
from games import random_game
from pages import EVERY_KIND
from support import RELEASED, random_market, random_operations
from workings.derivation.steps import Step, StepRole
from workings.derivation.text import Stated, Text
from workings.document.blocks import HintDepth
from workings.document.compose import compose
from workings.document.editions import in_edition
from workings.rendering.layout.stages import stages_of
from workings.rendering.layout.words import plain_text
from workings.rendering.style import Style

MERIT_ORDER = "Take supply in merit order, cheapest first, until it meets demand."


def parts_of(source, is_brief=False):
    return in_edition(compose(workings.solve(source)._solved), "handout", is_brief).questions[0].parts


def derived_words(part, *depths):
    return " ".join([*part.method, *(plain_text(Style(), hint.words) for hint in part.hints if hint.depth in depths)])


def questions(seeds):
    """Random questions whose second part changes the data of the first, each with its parts."""
    for seed in seeds:
        case = [lambda seed: random_market(seed, full=True), random_operations, random_game][seed % 3](seed)
        first = case.get("parts", [{}])[0] | {"id": "a", "find": ["price", "output", "profit"]}
        unit = next(iter(case["generators"]))
        case["parts"] = [first, first | {"id": "b", "with": {f"generators.{unit}.capacity": 137}}]
        try:
            yield case, parts_of(case)
        except workings.WorkingsError:
            continue


@pytest.fixture(scope="module")
def random_questions():
    found = list(questions(range(45)))
    assert len(found) > 25
    return found


def test_no_method_or_early_hint_holds_a_figure_or_a_name_from_the_working(random_questions):
    for case, parts in random_questions:
        for part in parts:
            words = derived_words(part, HintDepth.OPENING, HintDepth.ONWARD)
            assert part.method
            assert not re.search(r"\d", re.sub(r"N-1|bP²/2", "", words)), words
            assert not set(re.findall(r"\w+", words)).intersection(name for name in case["generators"] if name != "A")
            assert not re.search(r"part \(|One price|prices differ", words)


def test_the_question_pages_do_not_show_how_the_first_decision_comes_out(random_questions):
    withheld = 0
    for _, parts in random_questions:
        for part in parts:
            steps = part.working.steps
            end = next(
                (n + 1 for n, step in enumerate(steps) if step.role is StepRole.DECISION and step.aim), len(steps)
            )
            later = {step.aim for step in steps[end:]} - {
                aim for step in steps[:end] for aim in (step.aim, *step.unstated)
            }
            shown = derived_words(part, HintDepth.OPENING)
            assert [aim for aim in later if aim and f"{aim}." in shown] == []
            withheld += len(later)
    assert withheld > 50


def test_the_figure_to_check_comes_last_and_is_never_the_whole_answer(random_questions):
    parts = [
        part
        for _, own in random_questions
        for part in own
        if part.hints[-1:] and part.hints[-1].depth is HintDepth.FIGURE
    ]
    assert len(parts) > 20
    for part in parts:
        (figure,) = (piece.symbol for piece in part.hints[-1].words.pieces if isinstance(piece, Stated))
        assert part.hints[-1].is_revealing
        assert any(each.symbol.value != figure.value for each in part.asked)


def test_a_part_is_given_only_principles_that_it_would_have_alone(random_questions):
    restated = 0
    for case, (_, second) in random_questions:
        (alone,) = parts_of(case | {"parts": case["parts"][1:]})
        unstated = {aim for step in second.working.steps for aim in step.unstated}
        assert unstated <= {step.aim for step in alone.working.steps if step.role is StepRole.PRINCIPLE}
        restated += len(unstated)
    assert restated > 15


def test_a_reused_principle_is_stated_again_and_a_new_one_replaces_it():
    assert {part.method for part in parts_of(RELEASED / "markets/pool.yaml") if part.asked} == {(MERIT_ORDER,)}
    methods = [" ".join(part.method) for part in parts_of(RELEASED / "investment/interconnector.yaml") if part.asked]
    assert "marginal revenue" in methods[-2]
    assert "marginal value" in methods[-1]
    assert "marginal revenue" not in methods[-1]


def test_the_authors_hint_comes_first_and_a_brief_handout_has_the_same_ladder():
    first = parts_of(EVERY_KIND)[0]
    assert [hint.depth for hint in first.hints] == list(HintDepth)
    assert first.hints[0].words.markdown == "Mind the line."
    assert parts_of(EVERY_KIND, is_brief=True)[0].hints == first.hints


def test_a_restated_principle_and_a_definition_use_the_courses_terms():
    case = {"generators": {"A": {"marginal_cost": 10, "capacity": 40}, "B": {"marginal_cost": 30}}}
    case |= {"loads": {"L": {"demand": 50}}, "terms": {"merit order": "price order", "revenue": "takings"}}
    case["parts"] = [{"find": "price"}, {"find": "profit", "with": {"loads.L.demand": 60}}]
    words = derived_words(parts_of(case)[1], *HintDepth)
    assert "in price order" in words
    assert "Profit is takings less cost." in words


@pytest.mark.parametrize(
    ("aims", "stages"),
    [("", []), ("--", ["--"]), ("-ab--c-", ["-a", "b", "--c-"]), ("a-ab", ["a-a", "b"]), ("abc" * 80, ["abc"] * 80)],
)
def test_steps_with_no_aim_open_with_the_next(aims, stages):
    steps = [Step(str(n), Text(), aim=aim.strip("-")) for n, aim in enumerate(aims)]
    assert ["".join(step.aim or "-" for step in stage) for stage in stages_of(steps)] == stages


LINK = {
    "buses": ["N", "S"],
    "lines": {"L": {"from": "N", "to": "S", "investment": {"per_km_year": 40, "length": 400}}},
    "generators": {"A": {"bus": "N", "marginal_cost": "3 + 0.02 P"}, "B": {"bus": "S", "marginal_cost": "4 + 0.03 P"}},
    "loads": {"north": {"bus": "N", "demand": 100}, "south": {"bus": "S", "demand": 400}},
}


@pytest.mark.parametrize(
    ("ask", "is_given"), [("What is the price, if profit is ignored? Give the profit.", False), ("Solve it.", True)]
)
def test_the_figure_to_check_is_not_the_one_number_that_the_question_leads_with(ask, is_given):
    case = {"generators": {"A": {"marginal_cost": "10 + 0.1 P"}}, "loads": {"L": {"demand": 50}}}
    [part] = parts_of(case | {"parts": [{"ask": ask, "find": ["price", "profit"]}]})
    assert ("= 15" in derived_words(part, HintDepth.FIGURE)) == is_given


def test_hints_for_a_sweep_suit_the_investor_and_say_which_value_their_figure_is_for():
    sized = {"study": "transmission", "line": "L", "investor": {"generators": ["A"], "loads": ["south"]}}
    swept = sized | {"sweep": {"lines.L.investment.per_km_year": [150, 200, 250]}, "find": ["capacity", "gain"]}
    words = derived_words(parts_of(LINK | {"parts": [sized, swept]})[1], *HintDepth)
    assert "Write the marginal benefit in terms of the capacity." in words
    assert "marginal value" not in words
    assert re.search(r"Start with 200\s\S+ At “Find the hourly cost of capacity”", words)
