import pytest

import workings

MONOPOLY = {"generators": {"A": {"marginal_cost": 20}}, "loads": {"L": {"inverse_demand": "120 - 0.2 Q"}}}


def asked(**part):
    solution = workings.solve(MONOPOLY | {"parts": [{"study": "cournot"} | part]})
    return {entry.stem for entry in solution._solved.parts["a"].asked}


@pytest.mark.parametrize(
    ("ask", "extra"),
    [
        ("Find its output, the price, and the deadweight loss.", {"deadweight_loss"}),
        ("What is the HHI? Calculate the deadweight loss when A is alone.", {"hhi", "deadweight_loss"}),
        ("Find the price. Compare it with perfect competition.", {"competitive_price"}),
        ("The deadweight loss is large. Find the price.", set()),
        ("Find the price at which the deadweight loss arises.", set()),
    ],
)
def test_a_part_without_find_answers_what_its_question_names(ask, extra):
    assert asked(ask=ask) - asked() == extra


def test_find_has_the_last_word():
    assert asked(ask="Find the deadweight loss.", find=["price"]) == {"price"}


def test_results_that_no_part_names_are_published_and_leave_the_page_alone():
    case = {
        "buses": [1, 2],
        "lines": {"1-2": {"reactance": 0.1, "capacity": 50}},
        "generators": {"A": {"bus": 1, "marginal_cost": 10}, "B": {"bus": 2, "marginal_cost": 30, "min": 5}},
        "loads": {"Town": {"bus": 2, "demand": 100}},
        "parts": [{"id": "a"}],
    }
    solution = workings.solve(case)
    found = solution["a"]
    assert (found["angle.1"], found["congestion_component.1"], found["min_multiplier.B"]) == (0.05, -20, 0)
    assert workings.render(solution) == workings.render(workings.solve(case))
