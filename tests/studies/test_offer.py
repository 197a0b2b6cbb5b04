"""A seller of uncertain output: worked examples, and random cases against enumeration and scipy."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import workings
from calculator import words
from offers import Seller, random_offer
from support import CASES, results_of, text_of
from workings.assessment.marking.question import QuestionMarker
from workings.rendering.style import Style
from writing import assert_sound

WEATHER = {
    "calm": {"probability": 0.2, "output": 20, "balancing": 55},
    "fair": {"probability": 0.5, "output": 50, "balancing": 46},
    "gale": {"probability": 0.3, "output": 90, "balancing": 25},
}
OUTPUTS = {f"s{n}": {"probability": "20%", "output": 20 * n} for n in range(5)}
HEDGE = {
    "up": {"probability": 0.5, "output": 20, "balancing": 60},
    "down": {"probability": 0.5, "output": 30, "balancing": 20},
}


def farm(unit=None, case=None, **part):
    usual = {"study": "offer", "seller": "Wind", "day_ahead": 40, "imbalance": "two_price", "scenarios": WEATHER}
    unit = {"marginal_cost": 0, "capacity": 100} | (unit or {})
    return {"generators": {"Wind": unit}, "parts": [usual | part]} | (case or {})


def weather(**calm):
    return WEATHER | {"calm": WEATHER["calm"] | calm}


@pytest.mark.parametrize(
    ("case", "expected", "said"),
    [
        (
            farm(scenarios=OUTPUTS, imbalance={"short": 50, "long": 10}),
            {"offer": 60, "critical_fractile": 0.75},
            "critical fractile",
        ),
        (farm(scenarios=OUTPUTS, imbalance={"short": 70, "long": 20}), {"offer": 20}, "does equally well"),
        (farm(imbalance="one_price", day_ahead=42), {"offer": 100, "expected_profit": 2095}, "whole capacity"),
        (farm(imbalance="one_price", day_ahead=41.5), {"offer": 0}, "Of equally good offers, take the least"),
        (farm({"marginal_cost": 5}), {"offer": 50, "expected_profit": 1690, "information_value": 270}, "own cost"),
        (farm(offer=56), {"expected_profit": 1961, "imbalance.calm": -36}, "from an offer of 56"),
        (farm(scenarios=weather(balancing=-30)), {"offer": 90, "scenario_profit.calm": 800}, "negative price"),
        (farm(scenarios=weather(day_ahead=55)), {"offer": 90, "scenario_profit.calm": 1100}, "Day-ahead price"),
        (farm(risk={"level": 0.5, "weight": 0}), {"offer": 50, "cvar": 1340}, "counts for only 0.3"),
        (
            farm(scenarios=HEDGE, imbalance="one_price", day_ahead=42, risk={"level": 0.5, "weight": 0.5}),
            {"offer": 15, "cvar": 930, "neutral_offer": 100, "caution_cost": 170},
            "cross",
        ),
        (
            farm(
                scenarios=OUTPUTS,
                imbalance={"short": 40, "long": 10},
                risk={"level": 0.9, "weight": 1},
                find=["offer", "cvar", "caution_cost"],
            ),
            {"offer": 0, "cvar": 0},
            "Caution gains nothing here",
        ),
        (
            farm(case={"periods": {"night": 8, "day": 16}}, day_ahead=[60, 40]),
            {"offer@night": 90, "offer@day": 50, "expected_profit": 8 * 3360 + 16 * 1970},
            "worked alone",
        ),
    ],
)
def test_an_example(case, expected, said):
    results = results_of(case)
    assert {key: results[key] for key in expected} == approx(expected)
    assert said in text_of(case)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (farm(scenarios=weather(probability=0.1)), "the probabilities add up to 0.9, not 1"),
        (farm(scenarios=weather(probability=20)), "a probability is between 0 and 1"),
        (farm(scenarios=weather(output=120)), "scenarios.calm: the output of 120 is above the capacity"),
        (farm(scenarios=OUTPUTS), "it has no balancing price"),
        (farm(day_ahead=None), "it has no day-ahead price"),
        (farm(imbalance={"short": 50, "long": 30}), "balancing has no use"),
        (farm(imbalance={"short": 30, "long": 50}), "swap them"),
        (farm(imbalance="two_prices"), "did you mean two_price"),
        (farm(seller="Wnd"), "did you mean Wind"),
        (farm({"capacity": None}), "give it one above zero"),
        (farm({"ramp": 10}), "set generators.Wind.ramp: null"),
        (farm(case={"tax": 5}), "set tax: null"),
        (farm(offer=101), "the offer of 101 is above the capacity"),
        (farm(risk={"level": 95, "weight": 0.5}), "write 0.95"),
        (farm(case={"periods": 2}, risk={"level": 0.8, "weight": 0.5}), "risk is for one period"),
        (farm(find=["cvar"]), "add risk"),
        (farm(find=["critical_fractile"]), "the regrets depend on the output"),
    ],
)
def test_a_fault_is_reported_with_its_fix(case, message):
    with pytest.raises(workings.CaseError, match=message):
        workings.solve(case)


def test_probabilities_that_do_not_add_up_are_reported_at_their_line(tmp_path):
    source = (CASES / "uncertainty" / "wind-offer.yaml").read_text(encoding="utf-8")
    (path := tmp_path / "case.yaml").write_text(source.replace("0.3", "0.4"), encoding="utf-8")
    line = source[: source.index("scenarios:")].count("\n") + 1
    with pytest.raises(workings.CaseError, match=rf"case.yaml:{line}: scenarios: the probabilities add up to 1.1,"):
        workings.solve(path)


def test_under_one_price_only_a_crossing_is_a_corner():
    text = text_of(farm(scenarios=HEDGE, imbalance="one_price", risk={"level": 0.5, "weight": 1}))
    assert "Under one price it can bend only where" in text
    assert "and expected profit none" in text
    assert "cross, at an offer" in text


def test_thirds_from_a_program_count_as_thirds():
    thirds = {name: each | {"probability": 1 / 3} for name, each in WEATHER.items()}
    assert "1/3" in text_of(farm(scenarios=thirds))


def test_a_sweep_states_the_scenarios_but_not_the_swept_price():
    text = text_of(farm(sweep={"day_ahead": [30, 50]}))
    assert "Probability" in text
    assert "The day-ahead price is 40" not in text


def case_with_table(folder, rows):
    (folder / "wind.csv").write_text(rows, encoding="utf-8")
    part = "{study: offer, seller: W, day_ahead: 40, imbalance: two_price, scenarios: wind.csv, risk: {level: 0.9, weight: 0.3}}"
    (path := folder / "case.yaml").write_text(
        f"generators: {{W: {{marginal_cost: 0, capacity: 100}}}}\nparts: [{part}]\n"
    )
    return path


def test_a_table_may_have_units_and_decimal_commas(tmp_path):
    rows = "Scenario;Probability (%);Output (kW);Balancing price\ncalm;20;20000;55,5\ngale;80;90000;25\n"
    assert results_of(case_with_table(tmp_path, rows))["scenario_profit.calm"] == approx(40 * 90 - 55.5 * 70)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("output,balancng\n20,55\n", "wind.csv:1: balancng is not a heading for scenarios; did you mean balancing"),
        ("name,output,balancing\na,20,55\na,30,20\n", "wind.csv:3: there is already a scenario a"),
        ("output,balancing\n20,55\n130,20\n", "wind.csv:3: scenarios.2: the output of 130"),
        ("output,balancing\n20,55,5\n", "wind.csv:2: 5 is under no heading"),
    ],
)
def test_a_fault_in_a_table_is_reported_at_its_row(tmp_path, rows, message):
    with pytest.raises(workings.CaseError, match=message) as caught:
        workings.solve(case_with_table(tmp_path, rows))
    assert len(caught.value.problems) == 1


def test_two_hundred_scenarios_agree_with_scipy_and_read_briefly(tmp_path):
    rng, count = np.random.default_rng(1), 200
    output = rng.uniform(0, 100, count).round(1)
    price = (60 - 0.4 * output + rng.normal(0, 12, count)).round(2)
    path = case_with_table(tmp_path, "output,balancing\n" + "".join(map("{},{}\n".format, output, price)))
    # The variables are the offer, the value at risk, each profit, and each profit's shortfall from that value.
    one, each, none = np.ones((count, 1)), np.eye(count), np.zeros((count, count))
    prices = np.minimum(price, 40), np.maximum(price, 40)
    rows = [*([(p - 40)[:, None], 0 * one, each, none] for p in prices), [0 * one, one, -each, -each]]
    cost = [0, -0.3, *[-0.7 / count] * count, *[0.3 / 0.1 / count] * count]
    bounds = [(0, 100), *[(None, None)] * (count + 1), *[(0, None)] * count]
    best = linprog(cost, np.block(rows), np.concatenate([*(p * output for p in prices), 0 * output]), bounds=bounds)
    results = results_of(path)
    assert (results["offer"], results["objective"]) == approx((best.x[0], -best.fun))
    assert len(text_of(path).split()) < 1500


@pytest.mark.parametrize("seed", range(40))
def test_no_other_offer_does_better_and_none_as_good_is_less(seed):
    for part in workings.solve(random_offer(seed))._solved.parts.values():
        for period, options in zip(part.setting.system.periods, part.setting.options_by_period, strict=True):
            seller, when = Seller(period, options), period.name and f"@{period.name}"
            offer = part.results[f"offer{when}"].value
            if options.offer is None and len(seller.scenarios) < 20:
                assert offer == max(seller.every_corner(), key=seller.objective)
            assert options.offer == offer or seller.is_best(offer)
            assert part.results[f"expected_profit{when}"].value == seller.mean(offer)
            informed = seller.expect(seller.best_profit)
            assert part.results[f"information_value{when}"].value == informed - seller.mean(offer) >= 0
            assert not options.risk or part.results["cvar"].value == seller.cvar(offer) <= seller.mean(offer)


@pytest.mark.parametrize("seed", range(100, 110))
def test_a_random_solution_is_sound(seed):
    assert_sound(workings.solve(random_offer(seed)))


def test_an_offer_taken_from_an_earlier_part_does_not_show_which_output_it_equals():
    case = farm(id="a")
    case["parts"].append(case["parts"][0] | {"id": "b", "imbalance": "one_price", "offer": "a[offer]"})
    sheet = words(workings.render(workings.solve(case), edition="questions").decode())
    assert sheet.count("Probability") == 1
    assert "The offer is 50" not in sheet


def test_profits_follow_through_from_an_offer_on_the_other_side_of_an_output():
    marker = QuestionMarker(
        workings.solve(farm(id="a", find=["offer", "expected_profit", "information_value"]))._solved, Style()
    )
    answers = {("a", "offer"): 90, ("a", "expected_profit"): 1910, ("a", "information_value"): 330}
    assert [each.verdict.outcome for each in marker.mark(answers)] == ["wrong", "follow-through", "follow-through"]


def test_the_price_at_which_the_offer_leaves_an_output_is_found_exactly():
    goal = {"path": "imbalance.short", "from": 50, "to": 200, "until": "this[offer] < 60"}
    case = farm(scenarios=OUTPUTS, imbalance={"short": 50, "long": 15}, solve_for=goal)
    assert results_of(case)["threshold"] == approx(40 + 25 / 0.6 - 25, rel=1e-12)  # the fractile is 0.6


def test_a_forecast_is_not_credited_with_all_the_gain_over_a_given_offer():
    text = text_of(farm(offer=0, find=["information_value"]))
    assert "the gain over the given offer" in text
    assert "expected value of perfect information" not in text
    assert "free to change the given offer" in text
