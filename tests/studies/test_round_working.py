"""A round before the last shows its algebra whatever ties the outputs together."""

import pytest

import workings
from claims.over_time import TROUGH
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
RESERVED = {
    "buses": [1, 2],
    "lines": {"1-2": {"capacity": 80}},
    "generators": {
        "A": {"marginal_cost": "25 + 0.05 P", "capacity": 100, "reserve": {"price": 2, "max": 100}, "bus": 1},
        "B": {"marginal_cost": "25 + 0.05 P", "capacity": 150, "reserve": {"price": 2, "max": 60}, "bus": 1},
        "C": {"marginal_cost": "30 + 0 P", "capacity": 150, "reserve": {"price": 1, "max": 60}, "bus": 2},
        "D": {"marginal_cost": "30 + 0.05 P", "capacity": 200, "reserve": {"price": 8, "max": 60}, "bus": 2},
    },
    "loads": {"town": {"bus": 2, "demand": 200}, "mill": {"bus": 1, "demand": 150}},
    "reserve_requirement": 80,
}
LOSSY = {
    "buses": [1, 2, 3],
    "lines": {"1-2": {"capacity": 60, "loss_factor": 0.0005}, "2-3": {"capacity": 60, "loss_factor": 0.0002}},
    "generators": {
        "A": {"marginal_cost": "10 + 0 P", "capacity": 150, "bus": 1},
        "B": {"marginal_cost": "20 + 0 P", "capacity": 250, "bus": 2},
        "C": {"marginal_cost": "20 + 0.1 P", "capacity": 200, "bus": 3},
    },
    "loads": {"town": {"bus": 2, "demand": 150}, "mill": {"bus": 3, "demand": 150}},
}
SHARED = {
    "periods": 3,
    "generators": {
        "A": {"marginal_cost": 10, "capacity": 250, "ramp": 20},
        "B": {"marginal_cost": 20, "capacity": 150, "ramp": 20},
        "C": {"marginal_cost": 20, "capacity": 300},
        "D": {"marginal_cost": 40, "capacity": 200},
    },
    "loads": {"town": {"demand": [150, 350, 450]}},
}


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (RAMPED, "Find the change in the output of A in this round."),
        (STARTED, "Find the change in the output of A in this round."),
        (STORED, "Find the level of cell in this round."),
        (SECURE, "Hold the capacity of B, which is broken by 20 MW."),
        (RESERVED, "Find by how much this round breaks the capacity of A for output and reserve together."),
        (LOSSY, "Hold the limit on line 1-2, which is broken by 80.18 MW"),
        (SHARED, "B and C are tied in price"),
        (STORED, "This reaches the"),
    ],
)
def test_the_breach_that_leads_to_the_next_round_is_worked(case, words):
    assert_sound(workings.solve(case))
    text = text_of(case)
    assert words in text
    assert "Mark this round with a superscript (1)." in text
    assert "only the last is written out" not in text


def test_a_ramp_price_that_is_not_unique_is_not_called_a_saving():
    text = text_of(TROUGH)
    assert "any one of those limits alone would save less" in text
    assert "what one more MW of ramp would save" not in text
    assert "what one more MW of ramp would save" in text_of(RAMPED)


COMMITTED = {"capacity": 200, "min": 50, "commitment": {"start_cost": 500, "initially": "off"}}
BATTERY = {"power": 50, "energy": 100, "charge_efficiency": 0.8}


def test_a_round_in_which_a_free_store_comes_out_idle_is_not_said_to_leave_a_price_open():
    case = {
        "periods": 3,
        "buses": [1, 2],
        "lines": {"1-2": {"capacity": 50}},
        "generators": {
            "A": {"bus": 1, "marginal_cost": 15} | COMMITTED,
            "B": {"bus": 2, "marginal_cost": 40, "capacity": 250},
            "C": {"bus": 2, "marginal_cost": 20, "capacity": 250},
        },
        "storage": {"battery": {"bus": 1} | BATTERY},
        "loads": {
            "L1": {"bus": 1, "demand": 100},
            "L2": {"bus": 2, "demand": [150, 200, 300]},
            "works": {"bus": 1, "demand": "700 - 5 price"},
        },
    }
    assert_sound(workings.solve(case))
