"""A student who makes one slip and carries it on correctly loses that mark and no other."""

import random
from collections import Counter
from fractions import Fraction

import pytest

import workings
from support import CASES, RELEASED, random_market, solvable
from workings.assessment.marking.judging import Outcome
from workings.assessment.marking.question import QuestionMarker, part_of
from workings.assessment.marking.slips import SlipKind
from workings.derivation.dependencies import Assuming
from workings.rendering.style import Style

UNITS = {
    "generators": {
        "A": {"cost": "15 + 1.4 P + 0.04 P^2"},
        "B": {"cost": "25 + 1.6 P + 0.05 P^2", "capacity": 70},
        "C": {"marginal_cost": "1.8 + 0.04 P"},
    },
    "loads": {"town": {"demand": 350}},
}


def marker_of(case):
    return QuestionMarker(workings.solve(case)._solved, Style())


def right_answers(marker):
    return {(part_of(each), each.asked.keys[0]): each.finding.value for each in marker.answers}


def marked(case, changed, part="a"):
    marker = marker_of(case)
    answers = marker.mark(
        right_answers(marker) | {k if isinstance(k, tuple) else (part, k): v for k, v in changed.items()}
    )
    return {(part_of(each.answer), each.answer.asked.keys[0]): each for each in answers}


def not_right(answers):
    return {".".join(key): each.verdict.outcome for key, each in answers.items() if each.verdict.outcome != "right"}


def asking(*find, **case):
    return UNITS | case | {"parts": [{"id": "a", "marks": 6, "find": list(find)}]}


def money_by_hand(case, outputs, price):
    """Textbook formulas that share no code with the working."""
    costs = {}
    for name, unit in workings.load(case).generators.items():
        curve = unit.cost or [0, unit.marginal_cost[0], unit.marginal_cost[1] / 2]
        costs[name] = sum(float(curve[n]) * outputs[name] ** n for n in range(3))
    answers = {"price": price} | {f"output.{name}": output for name, output in outputs.items()}
    for stem, formula in {
        "cost": costs.get,
        "revenue": lambda name: price * outputs[name],
        "profit": lambda name: price * outputs[name] - costs[name],
    }.items():
        answers |= {f"{stem}.{name}": formula(name) for name in outputs} | {stem: sum(map(formula, outputs))}
    return answers


@pytest.mark.parametrize("seed", range(12))
def test_a_wrong_price_or_output_carried_on_by_hand_costs_only_its_own_mark(seed):
    rng = random.Random(seed)
    lines = {name: (rng.randint(5, 15), rng.choice([0.1, 0.2, 0.25])) for name in "ABC"[: rng.randint(2, 3)]}
    case = asking(
        *("price", "output", "cost", "revenue", "profit"),
        generators={name: {"marginal_cost": f"{a} + {b} P"} for name, (a, b) in lines.items()},
        loads={"town": {"demand": rng.choice([300, 400, 500])}},
    )
    results = workings.solve(case)["a"]
    slipped = rng.choice(["price", *(f"output.{name}" for name in lines)])
    price = results["price"] * (1.2 if slipped == "price" else 1)
    outputs = {name: (price - a) / b * (1.3 if slipped == f"output.{name}" else 1) for name, (a, b) in lines.items()}
    answers = marked(case, {key: round(value, 2) for key, value in money_by_hand(case, outputs, price).items()})
    outcomes = not_right(answers)
    assert outcomes.pop(f"a.{slipped}") == "wrong"
    assert set(outcomes.values()) == {"follow-through"}
    assert sum(each.marks for each in answers.values()) == 6 - answers["a", slipped].worth < 6


def carried_slips(marker, rng, count):
    """For some of the working's values in turn, the marked answers of a student who gets just that one wrong."""
    used = {finding for each in marker.answers for finding in (each.finding, *each.finding.ancestors)}
    for finding in rng.sample(sorted(used, key=lambda each: each.position), min(count, len(used))):
        # A profit of zero is a difference of large sums, and is accepted within their rounding.
        is_nil_money = not finding.value and finding.symbol.unit.kind == "money"
        value_of = Assuming({finding: finding.value * 1.37 + (300 if is_nil_money else 3)})
        typed = {(part_of(each), each.asked.keys[0]): value_of(each.finding) for each in marker.answers}
        yield finding, marker.mark(typed)


def assert_paid_once(marker, rng, count):
    """Returns how many answers followed through."""
    followed, asked = 0, {each.finding for each in marker.answers}
    for finding, answers in carried_slips(marker, rng, count):
        outcomes = Counter(each.verdict.outcome for each in answers)
        wrong = [each.answer.finding for each in answers if each.verdict.outcome is Outcome.WRONG]
        assert (wrong == [finding]) if finding in asked else len(wrong) <= 1, finding.symbol.name
        followed += outcomes[Outcome.FOLLOW_THROUGH]
    return followed


@pytest.mark.parametrize(
    "path", sorted(set(CASES.glob("*/*.yaml")) - set(CASES.glob("papers/*"))), ids=lambda p: p.stem
)
def test_any_one_slip_in_a_library_case_is_paid_for_once(path):
    marker = marker_of(path)
    assert {each.verdict.outcome for each in marker.mark(right_answers(marker))} == {Outcome.RIGHT}
    assert_paid_once(marker, random.Random(0), 12)


def test_any_one_slip_in_a_random_market_is_paid_for_once():
    solutions = solvable(lambda seed: random_market(seed, full=True), range(15))
    markers = (QuestionMarker(solution._solved, Style()) for _, solution in solutions)
    assert sum(assert_paid_once(marker, random.Random(0), 6) for marker in markers) > 100


def test_a_slip_follows_through_into_later_parts():
    case = RELEASED / "networks/three-bus.yaml"
    results = workings.solve(case).results
    first, later = list(results)[:2]
    outputs = {"output.A": 230, "output.B": 40}
    flows = {"flow.1-2": 190 / 3, "flow.1-3": 500 / 3, "flow.2-3": 310 / 3}
    answers = marked(case, {(first, k): v for k, v in outputs.items()} | {(later, k): v for k, v in flows.items()})
    assert not_right(answers) == {
        f"{first}.output.B": "wrong",
        f"{first}.output.A": "follow-through",
        **{f"{later}.{key}": "follow-through" for key in flows},
    }


def test_data_from_a_wrong_answer_may_bring_in_another_limit():
    case = {
        "generators": {"A": {"marginal_cost": 10, "capacity": 100}, "B": {"marginal_cost": 30}},
        "loads": {"town": {"demand": 60}},
        "parts": [
            {"id": "a", "find": ["output.A"]},
            {"id": "b", "with": {"loads.town.demand": "1.5 * a[output.A]"}, "find": ["price", "output"]},
        ],
    }
    typed = {("a", "output.A"): 80, ("b", "price"): 30, ("b", "output.A"): 100, ("b", "output.B"): 20}
    outcomes = not_right(marked(case, typed))
    assert outcomes.pop("a.output.A") == "wrong"
    assert list(outcomes.values()) == ["follow-through"] * 3


def test_a_slip_in_a_value_that_was_not_asked_for_is_found():
    price = 9.5
    answers = marked(asking("output"), {"output.A": (price - 1.4) / 0.08, "output.C": (price - 1.8) / 0.04})
    assert sorted(not_right(answers).values()) == ["follow-through", "wrong"]
    verdict = answers["a", "output.A"].verdict
    assert (verdict.slipped.symbol.name.letter, verdict.used) == ("π", pytest.approx(price))


def test_two_slips_are_both_paid_for_and_a_guess_is_not_followed_through():
    answers = marked(asking("output", "cost"), {"output.A": 90, "cost.A": 400})
    assert not_right(answers) == {"a.output.A": "wrong", "a.cost.A": "wrong"}
    assert answers["a", "cost.A"].verdict.expected == pytest.approx(15 + 1.4 * 90 + 0.04 * 90**2)


def test_a_missing_answer_earns_nothing_and_spoils_nothing():
    marker = marker_of(asking("price", "output"))
    typed = right_answers(marker)
    del typed["a", "price"]
    assert [each.verdict.outcome for each in marker.mark(typed)] == ["missing", "right", "right", "right"]
    assert sum(marker.worths) == Fraction(6)


def test_honest_rounding_is_right_even_where_it_is_magnified():
    case = {
        "generators": {"A": {"marginal_cost": "10 + 0.001 P"}, "B": {"marginal_cost": "10 + 0.002 P"}},
        "loads": {"town": {"demand": 215}},
        "parts": [{"id": "a", "find": ["output"]}],
    }
    assert not_right(marked(case, {"output.A": 140, "output.B": 70})) == {}  # from a price of 10.14, for 10.1433
    assert not_right(marked(case, {"output.A": 130})) == {"a.output.A": "wrong"}


@pytest.mark.parametrize(
    ("key", "given", "kind", "words"),
    [
        ("profit.B", -257.33, SlipKind.SIGN, "sign"),
        ("price", 0.009133, SlipKind.THOUSAND, "small"),
        ("output.A", 96667, SlipKind.THOUSAND, "large"),
        ("output.B", 74.21, SlipKind.LIMIT, "B"),
        ("cost.C", (1.8 + 0.04 * 550 / 3) * 550 / 3, SlipKind.HALF, "½"),
        ("price", 1.8 + 0.02 * 550 / 3, SlipKind.AVERAGE, "average"),
        ("price", 12.34, None, ""),
    ],
)
def test_common_slips_are_named(key, given, kind, words):
    slip = marked(asking("price", "output", "cost", "profit"), {key: given})["a", key].slip
    assert (slip and slip.kind) == kind
    assert not slip or words in "".join(map(str, slip.words.pieces))


def test_an_ignored_line_limit_and_a_triangle_without_its_half_are_named():
    case = {
        "buses": ["N", "S"],
        "lines": {"N-S": {"capacity": 50}},
        "generators": {"A": {"bus": "N", "marginal_cost": 10}, "B": {"bus": "S", "marginal_cost": 30}},
        "loads": {"town": {"bus": "S", "inverse_demand": "100 - 0.5 Q"}},
        "parts": [{"id": "a", "find": ["flow", "consumer_surplus.town"]}],
    }
    assert marked(case, {"flow.N-S": 180})["a", "flow.N-S"].slip.kind is SlipKind.LIMIT
    assert marked(case, {"consumer_surplus.town": 9800})["a", "consumer_surplus.town"].slip.kind is SlipKind.HALF
