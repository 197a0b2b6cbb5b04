"""Marking points, and the mark scheme that prints them."""

import io
import random
import re
from fractions import Fraction

import pypdf
import pytest

import workings
from calculator import words
from pages import EVERY_KIND, without_pictures
from support import CASES, RELEASED, random_market, solvable
from workings.document.blocks import MarkKind
from workings.document.compose import compose
from workings.document.editions import in_edition
from workings.document.honest_rounding import as_carried
from workings.document.marks import spread
from workings.rendering.layout.words import plain_text
from workings.rendering.style import Style

ONE_UNIT = {"generators": {"A": {"marginal_cost": 12}}, "loads": {"L": {"demand": 50}}}


def page(source, **style):
    with without_pictures():
        return workings.render(source, edition="scheme", **style).decode()


def printed(source, **style):
    """Without the worked solutions that a screen offers beneath the tables."""
    return words(re.sub(r"<details.*?</details>", "", page(source, **style), flags=re.DOTALL)).replace("\xa0", " ")


def parts_of(source):
    solution = source if isinstance(source, workings.Solution) else workings.solve(source)
    return {part.id: part for part in in_edition(compose(solution._solved), "scheme").questions[0].parts}


def test_any_marks_are_spread_exactly_and_only_where_there_is_work():
    rng = random.Random(1)
    for _ in range(500):
        marks = Fraction(rng.randint(0, 60), rng.choice([1, 1, 2, 3, 4, 10]))
        weights = [*(rng.choice([0, 1, 2, 6]) for _ in range(rng.randint(0, 20))), 1, 0]
        shares = spread(marks, weights)
        assert sum(shares) == marks
        assert all(share >= 0 and (weight or not share) for share, weight in zip(shares, weights, strict=True))
        assert shares[-2] or not marks


def test_the_printed_marks_add_up_to_each_parts():
    html = page(EVERY_KIND)
    sections = re.split(r'<section class="part', html)[1:]
    a, b, b_i, b_ii, *rest = [sum(map(Fraction, re.findall(r"<b>[MAB]([\d.]+)</b>", each))) for each in sections]
    assert (a, b, b_i + b_ii, rest) == (5, 0, 4.5, [1, 3, 2])
    assert "Total: 15.5\xa0marks" in html


def test_a_part_has_few_points_in_whole_marks_and_every_answer_is_in_one():
    def marked(seed):
        case = random_market(seed, full=True)
        case["parts"][0] |= {"marks": 1 + seed % 9, "find": ["output", "price", "profit"]}
        return case

    for case, solution in solvable(marked, range(18)):
        [part], marks = parts_of(solution).values(), case["parts"][0]["marks"]
        points = part.scheme.points
        assert sum(point.marks for point in points) == marks
        assert sum(part.scheme.steps.values()) + (part.scheme.answer or 0) == marks
        assert all(point.marks >= 1 and point.marks.denominator == 1 for point in points)
        assert sorted(asked.keys for point in points for asked in point.asked) == sorted(a.keys for a in part.asked)
        assert (marks > 1) == any(point.kind is MarkKind.METHOD for point in points)
        roles = {step.id: step.role for step in part.working.steps}
        assert not any(roles[step] == "check" for p in points if p.kind is MarkKind.METHOD for step in p.steps)


@pytest.mark.parametrize(
    ("case", "earns"),
    [
        ("dispatch/three-units.yaml", "hold any that breaks one. P_B = 74.21 MW is above"),
        ("investment/interconnector.yaml", "hourly cost of capacity"),
        ("competition/duopoly.yaml", "undercut"),
        ("competition/duopoly.yaml", "Name the Nash equilibrium"),
    ],
)
def test_the_idea_of_a_part_earns_a_mark(case, earns):
    assert re.search(rf"M\d[^\n]*{earns}", printed(RELEASED / case))


def test_a_usual_result_that_the_words_do_not_ask_for_earns_nothing():
    def paid(**part):
        [own] = parts_of(ONE_UNIT | {"parts": [{"marks": 6} | part]}).values()
        return {asked.noun for point in own.scheme.points for asked in point.asked}

    assert paid(ask="What is the price?") == {"price"}
    assert paid(ask="Find the dispatch and what it costs.") == {"output", "cost"}
    assert paid(ask="Clear the market at one price.") == paid() > {"price", "output"}
    assert paid(ask="What is the price?", find=["price", "cost"]) == {"price", "cost"}


def test_an_accuracy_mark_says_what_it_follows_through_from():
    case = ONE_UNIT | {
        "parts": [
            {"id": "a", "marks": 5, "find": ["price", "output", "revenue"]},
            {"id": "b", "marks": 1, "study": "formula", "let": {"levy": "0.1 * a[revenue]"}},
        ]
    }
    text = printed(case)
    assert re.search(r"Revenue.*from the (output and price|price and output) ", text)
    assert "from the revenue in (a)" in text


def test_data_from_an_earlier_answer_is_followed_through():
    case = {
        "generators": {"A": {"marginal_cost": "10 + 0.1 P"}},
        "loads": {"L": {"demand": "500 - 5 price"}},
        "parts": [
            {"id": "a", "marks": 1, "find": "price"},
            {"id": "b", "marks": 1, "study": "at_price", "price": "1.2 * a[price]", "find": "demand"},
        ],
    }
    assert "from the price in (a)" in printed(case)


@pytest.mark.parametrize(("ask", "is_paid"), [("Find the price. Who sets it?", True), ("Find the price.", False)])
def test_the_conclusion_earns_a_mark_where_words_are_asked_for(ask, is_paid):
    text = printed(ONE_UNIT | {"parts": [{"ask": ask, "marks": 3, "find": "price"}]})
    assert ("B1 The price is 12" in text) == is_paid


def test_a_scheme_gives_ranges_by_the_tolerance_or_the_authors_own():
    part = {"marks": 2, "find": ["price", "cost"], "expect": {"cost": {"value": 1, "within": 25}}}
    text = printed(ONE_UNIT | {"parts": [part]}, tolerance=2)
    assert "11.76 to 12.24" in text
    assert "575 to 625" in text


def test_a_range_is_wider_where_rounding_is_magnified():
    case = {
        "generators": {"A": {"marginal_cost": "10 + 0.001 P"}, "B": {"marginal_cost": "10 + 0.002 P"}},
        "loads": {"town": {"demand": 215}},
        "parts": [{"marks": 3, "find": ["output.A"]}],
    }
    assert "139.99 to 146.68" in printed(case)  # a price of 10.14 gives 140


def test_roundings_that_push_opposite_ways_do_not_add_up():
    case = {
        "buses": [1, 2, 3],
        "lines": {"1-2": {"reactance": 0.1}, "1-3": {"reactance": 0.1, "capacity": 150}, "2-3": {"reactance": 0.1}},
        "generators": {"A": {"bus": 1, "marginal_cost": 12}, "B": {"bus": 2, "marginal_cost": "9 + 0.1 P"}},
        "loads": {"town": {"bus": 3, "demand": 270}},
        "parts": [{"marks": 3, "method": "angles", "find": ["energy_component"]}],
    }
    assert "23.28 to 24.72" in printed(case)  # factors of 0.67 and 0.33 give 23.59


@pytest.mark.parametrize(
    ("value", "carried"), [(9.02105, 9.02), (1927.21, 1927), (1 / 3, 0.33), (0.0034247, 0.0034), (0, 0)]
)
def test_what_a_student_carries(value, carried):
    assert as_carried(value) == carried


def test_a_choice_among_a_few_values_has_no_range():
    case = {
        "generators": {"A": {"marginal_cost": 10}, "B": {"marginal_cost": 10}},
        "loads": {"L": {"inverse_demand": "100 - Q"}},
        "parts": [{"study": "cournot", "levels": {"A": [20, 30, 40], "B": [20, 30, 40]}, "marks": 4, "find": "output"}],
    }
    text = printed(case)
    assert len(re.findall(r"P_[AB] = \d0 MW exactly", text)) == 2


def test_points_worth_more_than_the_part_are_capped():
    case = {"parts": [{"marks": 3, "answer": [{"point": "One.", "marks": 2}, {"point": "Two.", "marks": 2}]}]}
    assert "Award at most 3 marks" in printed(case)


POINTS = [
    {"for": "Sees that A is *marginal*", "accept": "any reason"},
    {"for": "The price of {{ this[price] }}", "marks": 2, "results": "price"},
]


def test_an_author_can_set_the_points_and_they_stay_off_the_question_sheet():
    case = ONE_UNIT | {"parts": [{"find": ["price"], "points": POINTS}]}
    text = printed(case)
    assert all(
        each in text for each in ("[3]", "M1 Sees that A is marginal any reason", "A2 The price of 12", "11.88 to")
    )
    assert "marginal</em>" not in workings.render(case, edition="questions").decode()
    assert b"marginal" in workings.render(case, format="md", edition="scheme")


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"marks": 4, "find": ["price"]}, "add up to 3 marks, not 4"),
        ({"find": ["cost"]}, "does not ask for price"),
    ],
)
def test_points_that_do_not_fit_the_part_are_refused(part, message):
    with pytest.raises(workings.CaseError, match=message):
        page(ONE_UNIT | {"parts": [part | {"points": POINTS}]})


def test_the_released_exam_has_its_answers_on_one_page_and_a_scheme_of_twelve_at_most():
    pages = pypdf.PdfReader(
        io.BytesIO(workings.render(RELEASED / "papers/exam.yaml", format="pdf", edition="scheme"))
    ).pages
    assert len(pages) <= 12
    assert "paid for once" in pages[0].extract_text()
    assert "Question 1" in pages[1].extract_text()


def test_follow_through_stands_beside_the_answer_that_it_is_for_where_kinds_share_a_mark():
    later = {"id": "b", "marks": 1, "with": {"loads.L.demand": 60}, "compare": "a", "find": ["price", "change.cost"]}
    rows = printed(ONE_UNIT | {"parts": [{"id": "a", "marks": 1, "find": "cost"}, later]}).splitlines()
    [row] = [each for each in rows if "from the cost in (a)" in each]
    assert "Change in cost" in row


def test_follow_through_tells_this_parts_answers_from_an_earlier_parts():
    assert "from the price above and the output in (c)" in printed(CASES / "networks/three-bus.yaml")


def test_the_mark_for_a_comparison_quotes_the_comparison():
    [point] = [
        point
        for point in parts_of(CASES / "investment/two-regions.yaml")["f"].scheme.points
        if point.kind is MarkKind.INDEPENDENT
    ]
    assert "best for society" in plain_text(Style(), point.words)


@pytest.mark.parametrize(("ask", "is_paid"), [("Tabulate the profits, and find the outputs.", True), ("Solve.", False)])
def test_a_table_of_the_working_earns_a_mark_and_is_printed_if_it_is_asked_for(ask, is_paid):
    part = {"ask": ask, "study": "cournot", "levels": {"A": [20, 30], "B": [20, 30]}, "marks": 4, "find": "output"}
    firms = {"A": {"marginal_cost": 10}, "B": {"marginal_cost": 12}}
    text = printed({"generators": firms, "loads": {"L": {"inverse_demand": "100 - Q"}}, "parts": [part]})
    assert ("B1 Tabulate" in text) == ("Profit of A" in text) == is_paid


@pytest.mark.parametrize(
    ("ask", "count"), [("Find each firm's profit.", 2), ("Find each firm's profit, and the total.", 3)]
)
def test_a_total_earns_no_mark_where_only_its_terms_are_asked_for(ask, count):
    case = {
        "generators": {"A": {"marginal_cost": 10}, "B": {"marginal_cost": 20}},
        "loads": {"L": {"inverse_demand": "100 - Q"}},
        "parts": [{"id": "a", "study": "cournot", "ask": ask, "marks": 4, "find": ["profit"]}],
    }
    assert sum(len(point.asked) for point in parts_of(case)["a"].scheme.points) == count
