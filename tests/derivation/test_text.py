from fractions import Fraction

import pytest

from workings.derivation.text import Maths, Stated, Text, capitalised, listing, named, plain, say, sentences
from workings.maths.expr import Number, symbol
from workings.maths.units import HOURS


def words(text):
    return "".join(text.pieces)


def test_a_symbol_is_said_as_its_value_its_letter_or_both():
    t = symbol("t", unit=HOURS).given(Fraction(3))
    assert say("{t}{t:sym}{t:eq}", t=t).pieces == (Number(Fraction(3), HOURS), Maths(t), Stated(t))


def test_a_name_is_never_read_as_a_template():
    assert words(say("Unit {name} runs.", name="{x}")) == "Unit {x} runs."


@pytest.mark.parametrize(
    ("items", "last", "expected"),
    [
        ("", " and ", ""),
        ("A", " and ", "A"),
        ("AB", " or ", "A or B"),
        ("ABC", " and ", "A, B and C"),
        ("ABC", "; and ", "A; B; and C"),
    ],
)
def test_a_listing(items, last, expected):
    assert words(listing(items, last=last)) == expected


def test_a_kind_agrees_with_the_number_of_its_names():
    assert [words(named("bus", names)) for names in ("1", "12")] == ["bus 1", "buses 1 and 2"]


def test_empty_sentences_leave_no_space():
    assert words(sentences([Text(), plain("One."), Text(), plain("Two.")])) == "One. Two."


def test_our_own_words_are_capitalised_but_never_a_name():
    texts = named("line", ["a"]), say("{name} runs", name="lineA")
    assert [words(capitalised(text)) for text in texts] == ["Line a", "lineA runs"]


@pytest.mark.parametrize(
    ("names", "phrase"),
    [
        (["night"], "The night period"),
        (["Off-peak", "on-peak"], "The Off-peak and on-peak periods"),
        (["peak hours"], "The peak hours"),
        (["2"], "Period 2"),
        (["two"], "Period two"),
        (["III", "t4"], "Periods III and t4"),
    ],
)
def test_a_period_whose_name_describes_it_is_named_before_the_noun(names, phrase):
    assert words(say("{names:period}.", names=names)) == f"{phrase}."
