"""What would be misread is refused, or keeps its documented reading with a warning. Suggestions keep the problem."""

import random
import re

import pytest

import workings
from support import RELEASED
from workings.case.schema.elements import Generator, Line, Load
from workings.case.schema.keys import keys_of
from workings.case.schema.synonyms import key_meant
from workings.cli.main import main

MARKET = """generators:
  Coal: {marginal_cost: 10, capacity: 200}
  Gas: {marginal_cost: 30, capacity: 100}
loads: {Town: {demand: 150}}
"""
NETWORK = """buses: [1, 2, 3]
lines: {1-2: {reactance: 0.2}, 2-3: {reactance: 0.1}, 1-3: {reactance: 0.1}}
generators: {A: {bus: 1, marginal_cost: 10, commitment: {start_cost: 5}, capacity: 500}, B: {bus: 3, marginal_cost: 30}}
loads: {Town: {bus: 3, demand: 100}}
"""


@pytest.fixture
def load(tmp_path):
    def read(text, changes=None):
        (tmp_path / "case.yaml").write_text(text, encoding="utf-8")
        return workings.load(tmp_path / "case.yaml", changes)

    return read


@pytest.fixture
def refusal(load):
    def message(text, changes=None):
        with pytest.raises(workings.CaseError) as error:
            load(text, changes)
        return str(error.value)

    return message


@pytest.mark.parametrize("value", ["30%", "+10%", "-10 %", "150 + 10%", "share", "1 + share", "(30％)", "max(5%, 2)"])
@pytest.mark.parametrize(
    "path", ["generators.Gas.min", "generators.Gas.ramp", "loads.Town.demand", "tax", "generators.Gas.reservoir.start"]
)
def test_a_percentage_of_nothing_is_refused_where_there_is_a_unit(path, value, refusal):
    assert "what the percentage is of" in refusal(MARKET + "parameters: {share: 30%}", {path: value})


@pytest.mark.parametrize(
    "more",
    [
        "parts: [{with: {generators.Gas.marginal_cost: 30 + 0.1 P + 10%}}]",
        "parts: [{sweep: {generators.Gas.min: [10%, 20%]}}]",
        "parts: [{sweep: {generators.Gas.min: {from: 0%, to: 50%, step: 10%}}}]",
    ],
)
def test_a_percentage_is_refused_in_a_curve_and_a_sweep(more, refusal):
    assert re.search(r"case.yaml:5: .*what the percentage is of", refusal(MARKET + more))


@pytest.mark.parametrize(
    ("value", "right"), [("30% * 200", 60), ("50 (1 + share)", 65), ("1 * 100%", 1), ("share * 100", 30), ("0%", 0)]
)
def test_a_percentage_of_something_is_read(value, right, load):
    assert load(MARKET + "parameters: {share: 30%}", {"generators.Gas.min": value}).generators["Gas"].min == right


def test_a_tolerance_in_per_cent_is_of_the_expected_value(load):
    case = load(MARKET + "parts: [{expect: {cost: {value: -1500, within: 2%}}}]")
    assert case.parts[0].expect["cost"].tolerance == 30


@pytest.mark.parametrize("value", ["30–40", "30—40 $/MWh", "30 to 40", "2.5..4"])
def test_a_range_is_refused(value, refusal):
    assert "is a range" in refusal(MARKET, {"generators.Gas.marginal_cost": value})
    assert "is a range" in refusal(f"{MARKET}parameters: {{c: {value}}}")


@pytest.mark.parametrize(
    ("value", "right", "words"),
    [
        ("30-40", -10, "30 minus 40"),
        ("30 – 40", -10, "30 minus 40"),
        ("(10)", 10, "plus 10"),
        ("30 (2)", 60, "30 times 2"),
        ("+5", 5, "not added"),
        ("40 - 30", 10, ""),
    ],
)
def test_doubtful_arithmetic_keeps_its_value_with_a_warning(value, right, words, load, caplog):
    assert load(MARKET, {"generators.Gas.marginal_cost": value}).generators["Gas"].marginal_cost[0] == right
    assert words in caplog.text
    assert len(caplog.messages) == bool(words)


def test_a_cost_with_no_output_in_it_is_fixed_with_a_warning(load, refusal, caplog):
    assert load(MARKET.replace("marginal_cost: 30", "cost: 30")).generators["Gas"].cost.coefficients == (30,)
    load(MARKET + "parameters: {c: 30}\nparts: [{with: {generators.*.cost: c}}]")
    assert [re.search(r"yaml:(\d): warning: .*marginal_cost\?", line)[1] for line in caplog.messages] == ["3", "6"]
    caplog.clear()
    for meant in ("30 $/h", "30 P", "30 + 0 P", "0"):
        load(MARKET, {"generators.Gas.cost": meant})
    assert not caplog.messages
    assert "did you mean marginal_cost?" in refusal(MARKET, {"generators.Gas.cost": "30 $/MWh"})


@pytest.mark.parametrize(
    ("change", "dropped"),
    [
        ("lines.1-3: {capacity: 60}", "reactance"),
        ("lines.*: {capacity: 60}", "reactance"),
        ("lines: {1-3: {capacity: 60}}", "1-2, 2-3, 1-3.reactance"),
        ("generators: {C: {bus: 1, marginal_cost: 5}}", "A, B"),
        ("generators.A.commitment: {min_up: 2}", "start_cost"),
        ("lines.1-3.capacity: 60", None),
        ("lines.1-3: {capacity: 60, reactance: null}", None),
        ("generators.B: {bus: 3, offers: [[200, 30]]}", None),
        ("generators.C: {bus: 1, marginal_cost: 5}", None),
        ("generators.*: null, generators: {C: {bus: 1, marginal_cost: 5}}", None),
    ],
)
def test_a_change_that_drops_what_it_does_not_repeat_gets_a_warning(change, dropped, load, caplog):
    load(f"{NETWORK}parts: [{{with: {{{change}}}}}]")
    found = [re.search(r"yaml:5: warning: .* drops (.*);", line)[1] for line in caplog.messages]
    assert found == ([dropped] if dropped else [])


def test_a_sub_part_a_setting_and_a_paper_get_that_warning_too(load, tmp_path, caplog):
    load(NETWORK + "parts: [{with: {lines.1-3.capacity: 60}, parts: [{with: {lines.1-3: {reactance: 1}}}]}]")
    load(NETWORK)
    assert main(["solve", str(tmp_path / "case.yaml"), "--set", "lines.1-2={capacity: 60}"]) == 0
    (tmp_path / "paper.yaml").write_text("questions: [{case: case.yaml, with: {lines.2-3: {capacity: 60}}}]")
    workings.load(tmp_path / "paper.yaml", {"1.tax": 0})
    found = re.findall(r"warning: (\S+): .* drops (\w+)", caplog.text)
    assert found == [("lines.1-3", "capacity"), ("lines.1-2", "reactance"), ("lines.2-3", "reactance")]


def test_that_warning_comes_with_the_error_that_it_explains(refusal, caplog):
    refusal(MARKET + "parts: [{with: {generators.Gas: {capacity: 60}}}]")
    refusal(MARKET, {"generators.Gas": {"capacity": 60}})
    assert caplog.text.count("drops marginal_cost; to keep the rest, use a path such as generators.Gas.capacity") == 2


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("parts: [{marks: 25%}]", "share of one mark"),
        ("parts: [{study: at_price, price: 30-40}]", "30 minus 40"),
        ("parts: [{sweep: {generators.Gas.marginal_cost: [30-40]}}]", "30 minus 40"),
        ("tax: t\nparameters: {t: {default: 5, choose: {from: 90%, to: 110%, step: 10%}}}", "choices in $/MWh"),
    ],
)
def test_marks_options_sweeps_and_draws_get_warnings_too(more, words, load, caplog):
    load(MARKET + more)
    assert words in caplog.text


def test_no_released_case_gets_a_warning(caplog):
    for path in RELEASED.glob("*/*.yaml"):
        workings.load(path)
    assert caplog.messages == []


@pytest.mark.parametrize(
    "choices",
    ["$1,000, $2,500", "£1,500,£2,500", "about 1,200 MW, none", "2,5 €, 3,5 €", "1,500 MW,2,500 MW", "Rs1,500, x"],
)
def test_choices_are_not_split_inside_a_number(choices, refusal):
    assert "one number or two" in refusal(f"parts: [{{ask: Which?, choices: [{choices}], correct: 1}}]")


@pytest.mark.parametrize("choices", ["100,200,300", "'$1,000', '$2,500', x", "$10,$200,$300", "10 MW,200 MW,300 MW"])
def test_choices_that_are_plainly_apart_are_read(choices, load):
    assert len(load(f"parts: [{{ask: Which?, choices: [{choices}], correct: 1}}]").parts[0].choices) == 3


@pytest.mark.parametrize(
    ("currency", "value"),
    [
        *(("Rs", text) for text in ("Rs 25/MWh", "25 Rs./MWh", "₹25/MWh", "Rs.25 per MWh", "INR 0.025/kWh")),
        *(("₹", "Rs. 25/MWh"), ("Rs.", "₹ 25 / MWh"), ("R", "R25/MWh"), ("$", "USD 25/MWh"), ("A$", "A$25/MWh")),
    ],
)
def test_a_currency_may_stand_before_or_after_the_number(currency, value, load):
    case = load(MARKET, {"currency": currency, "generators.Gas.marginal_cost": value})
    assert case.generators["Gas"].marginal_cost[0] == 25


def test_a_parameter_named_like_the_currency_is_still_a_parameter(load):
    case = load(MARKET + "currency: R\nparameters: {R1: 7}", {"generators.Gas.marginal_cost": "R1"})
    assert case.generators["Gas"].marginal_cost[0] == 7


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("generators.Gas.marginal_cost", "Rs 25/MWh", "set currency: Rs"),
        ("generators.Gas.marginal_cost", "¥25/MWh", "set currency: ¥"),
        ("generators.Gas.marginal_cost", "25 CHF/MWh", "set currency: CHF"),
        ("generators.Gas.capacity", "100 MVA", "MVA is not a parameter or a known unit; give it in MW"),
        ("generators.Gas.marginal_cost", "10 + 0.05 p", "write P as a capital"),
        ("generators.Gas.cost", "10 p + 0.05 p^2", "write P as a capital"),
        ("generators.Gas.marginal_cost", "10 P + 0.05 P^2", "call it cost"),
        ("generators.Gas.capacity", "unlimited", "leave the key out"),
        ("generators.Gas.min", "30% of capacity", "30% * 200"),
        ("generators.Gas.cost", "$30", "call it marginal_cost"),
        ("generators.Gas.marginal_cost", "$30–40/MWh", "is a range"),
        ("generators.Gas.mc", 1, "did you mean marginal_cost?"),
        ("generators.Gas.incremental_cost", 1, "did you mean marginal_cost?"),
        ("generators.Gas.P_max", 1, "did you mean capacity?"),
        ("generators.Gas.Capacity (MW)", 1, "did you mean capacity?"),
        ("generators.Gas.startup_cost", 1, "did you mean commitment: {start_cost: ...}?"),
        ("generators.Gas.min_up", 1, "did you mean commitment: {min_up: ...}?"),
        ("carbon_tax", 1, "did you mean carbon_price?"),
        ("pricing", "uniform", "did you mean marginal?"),
        ("parts", [{"price_cap": 5}], "write with: {price_cap: ...}"),
        ("generators", [{"name": "G1"}], "as in generators: {G1: {marginal_cost: 10"),
        ("loads.City", 150, "as in loads: {City: {demand: 150}}"),
        ("generators.Gas.offers", [100, 20], "[[100, 12], [50, 14]]"),
        ("buses", 3, "as in buses: [1, 2, 3]"),
        ("parts", ["Find the price."], "as in parts: [{ask:"),
    ],
)
def test_a_message_gives_the_right_fix(path, value, words, refusal):
    assert words in refusal(MARKET, {path: value})


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *((f"generators.A.{key}", 1) for key in ("qmin", "capacity_factor", "capital_cost", "ramp_up")),
        *((f"lines.1-2.{key}", 1) for key in ("resistance", "susceptance", "loss", "length")),
        ("flow_model", "ac"),
        ("security", "n-2"),
        ("generators.Gas2.min", 1),
    ],
)
def test_no_suggestion_would_change_the_problem(path, value, refusal):
    assert "did you mean" not in refusal(NETWORK.replace("B:", "Gas1:"), {path: value})


@pytest.mark.parametrize(("word", "meant"), [("lmp", "price"), ("marginal_price.1", "price"), ("dispatch", "output")])
def test_a_usual_word_for_a_result_is_recognised(word, meant, load):
    with pytest.raises(workings.CaseError, match=f"did you mean {meant}[?]"):
        workings.solve(load(f"{MARKET}parts: [{{find: [{word}]}}]"))


def test_any_one_slip_in_a_long_key_leads_back_to_it():
    rng = random.Random(15)
    for model in (Generator, Line, Load):
        for key in (key for key in keys_of(model) if len(key) > 5):
            n = rng.randrange(len(key) - 1)
            for typed in (
                key[:n] + key[n + 1 :],
                key[:n] + "z" + key[n:],
                key[:n] + key[n + 1] + key[n] + key[n + 2 :],
            ):
                assert key_meant(typed, keys_of(model)) == key
