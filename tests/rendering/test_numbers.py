"""How numbers and names are printed."""

import re
from fractions import Fraction

import pytest

from calculator import failures
from support import RELEASED, html_of, text_of
from workings.derivation.mentions import party
from workings.derivation.steps import Step
from workings.derivation.text import Text, plain, say
from workings.maths.expr import Number, Relation, call, symbol
from workings.maths.units import Units
from workings.rendering.layout.precision import at_working_precision
from workings.rendering.layout.rows import display_rows
from workings.rendering.layout.words import plain_text
from workings.rendering.maths.notation import linear
from workings.rendering.setter import Setter
from workings.rendering.style import Style

UNITS = Units("£")


def printed(lines, style=None):
    return [linear(row.left) + linear(row.right) for row in display_rows(style or Style(), lines)]


@pytest.mark.parametrize(
    ("amount", "unit", "text"),
    [
        ("3200", Units("$").money, "$3,200"),
        ("-1234567.5", UNITS.money, "−£1,234,567.50"),
        ("3200", Units("SEK").money, "3,200 SEK"),
        ("1268.333333", UNITS.money_rate, "1,268.33 £/h"),
        ("999", UNITS.power, "999 MW"),
    ],
)
def test_a_sum_of_money_leads_with_its_sign_in_a_sentence_and_in_a_line(amount, unit, text):
    quantity = symbol("x", unit=unit).given(Fraction(amount))
    assert plain_text(Style(), plain(quantity)) == text.replace(" ", "\xa0")
    assert printed([quantity]) == [f"x = {text}"]


def test_the_decimal_comma_has_a_narrow_space_between_thousands():
    assert Style(decimal_comma=True).digits(Fraction("-12345.6789"), 4) == "−12\u202f345,6789"


def test_no_comma_between_thousands_is_taken_for_one_between_arguments():
    assert printed([symbol("x").equal_to(call("min", 1200, 3400))]) == ["x = min(1200, 3400) = 1,200"]


def test_a_tiny_coefficient_has_a_power_of_ten():
    cubic = Number(Fraction("0.0000004")) * symbol("F") ** 3
    assert printed([Relation(symbol("y"), "=", cubic)]) == ["y = 4 × 10^(−7) F^3"]


@pytest.mark.parametrize(("result", "is_wrong"), [("4.5", False), ("4.7", True)])
def test_the_calculator_reads_a_power_of_ten_to_its_last_place(result, is_wrong):
    line = symbol("x").equal_to(Number(Fraction(9)) / 20_000_000)
    (row,) = display_rows(Style(), [line])
    right = str(Setter(Style()).maths(row.right, True)).replace("<mn>4.5</mn>", f"<mn>{result}</mn>")
    wrong, tried = failures(
        f'<div class="display"><td class="left"><math><mi>x</mi></math></td><td class="right">{right}</td></div>'
    )
    assert (bool(wrong), tried) == (is_wrong, 1)


def test_a_name_in_lower_case_is_in_italics():
    sentence = say("{seller} supplies {buyer}.", seller=party("Red"), buyer=party("forecast"))
    assert Setter(Style()).text(sentence) == "Red supplies <i>forecast</i>."


def test_a_quantity_has_the_decimals_that_its_most_demanding_line_needs():
    price = symbol("π", unit=UNITS.price).equal_to(Number(Fraction(430)) / 75)
    margin = symbol("m", unit=UNITS.price).equal_to(price - 3)
    revenue = symbol("R", unit=UNITS.money_rate).equal_to(price * 180)
    lines = (price, margin, revenue)
    assert printed(lines, at_working_precision(Style(), [Step("a", Text(), lines)])) == [
        "π = 430/75 = 5.7333 £/MWh",
        "m = π − 3 = 5.7333 − 3 = 2.73 £/MWh",
        "R = π × 180 = 5.7333 × 180 = 1,032 £/h",
    ]


def test_a_strict_inequality_is_printed_with_the_digits_that_make_it_true():
    low, high = (symbol(name, unit=UNITS.price).given(5 + Fraction(1, n)) for name, n in (("a", 3001), ("b", 701)))
    assert printed([Relation(low, "<", high)])[-1] == "5.000 < 5.001"


def test_one_price_is_printed_one_way_throughout_the_working_of_a_part():
    for part in html_of(RELEASED / "dispatch/three-units.yaml").split('<section class="part')[1:]:
        assert len(set(re.findall(r"<mn>(9\.02\d*)</mn>", part.partition('class="answer"')[0]))) <= 1


@pytest.mark.parametrize(("demand", "is_rounded"), [(30, False), (100 / 3, True)])
def test_the_footnote_on_rounding_is_printed_only_if_something_is_rounded(demand, is_rounded):
    case = {"generators": {"A": {"marginal_cost": "10 + 0.1 P"}}, "loads": {"L": {"demand": demand}}}
    assert ("Numbers are rounded" in text_of(case)) == is_rounded


def test_a_guard_digit_that_is_out_by_one_does_not_lengthen_the_price_in_one_line():
    case = {
        "generators": {"A": {"marginal_cost": "40 + 0.05 P"}},
        "loads": {"town": {"demand": "800 - 10 price"}, "works": {"demand": "800 - 5 price"}},
        "parts": [{"id": "a", "find": ["payment", "producer_surplus"]}],
    }
    html = html_of(case)
    assert set(re.findall(r"<mn>(68\.57\d+)</mn>", html)) == {"68.571429"}
    assert not failures(html)[0]
