"""A round before the last shows its algebra where ramps, levels or outages tie the outputs together."""

import pytest

import workings
from claims.rounds import RAMPED
from support import text_of
from writing import assert_sound

STORED = {
    "periods": {"a": 2, "b": 3, "c": 2, "d": 4},
    "generators": {"B": {"marginal_cost": "15 + 0.05 P", "capacity": 250}, "A": {"marginal_cost": "45 + 0.1 P"}},
    "storage": {"cell": {"power": 100, "energy": 200, "charge_efficiency": 0.9, "discharge_efficiency": 0.95}},
    "loads": {"town": {"demand": [250, 100, 150, 300]}},
}
STARTED = {
    "periods": 3,
    "generators": {
        "A": {"marginal_cost": "10 + 0.1 P", "ramp": 50, "initial_output": 30},
        "B": {"marginal_cost": "20 + 0.1 P"},
    },
    "loads": {"town": {"demand": [100, 300, 400]}},
}
SECURE = {
    "buses": [1, 2, 3],
    "lines": {"1-2": {}, "2-3": {}, "1-3": {"capacity": 200}},
    "generators": {
        "A": {"bus": 1, "marginal_cost": "10 + 0.1 P"},
        "B": {"bus": 3, "marginal_cost": "30 + 0.1 P", "capacity": 70},
        "C": {"bus": 3, "marginal_cost": "36 + 0.1 P"},
    },
    "loads": {"town": {"bus": 3, "demand": 320}},
    "security": "n-1",
}


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (RAMPED, "Find the change in the output of A in this round."),
        (STARTED, "Find the change in the output of A in this round."),
        (STORED, "Find the level of cell in this round."),
        (SECURE, "Hold the capacity of B, which is broken by 20 MW."),
    ],
)
def test_the_breach_that_leads_to_the_next_round_is_worked(case, words):
    assert_sound(workings.solve(case))
    text = text_of(case)
    assert words in text
    assert "Mark this round with a superscript (1)." in text
    assert "only the last is written out" not in text
