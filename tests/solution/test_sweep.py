import workings
from claims.market_samples import market, two_buses
from claims.sweeps import STILL_PRICES
from support import text_of
from workings.derivation.steps import Table, Worked
from workings.solution.explain import explain
from writing import assert_sound

UNITS = {"A": {"marginal_cost": "10 + 0.1 P", "capacity": 150}, "B": {"marginal_cost": "20 + 0.05 P", "capacity": 200}}


def over_loads(loads, *find):
    return market(UNITS, {"town": 100}, {"sweep": {"loads.town.demand": loads}, "find": list(find)})


def worked_in_tables(case):
    """The results of the cells that show their arithmetic, in the last part's tables of the sweep, by letter."""
    *_, working = explain(workings.solve(case)._solved).values()
    steps = (step for step in working.steps if step.id in ("sweep/working", "sweep/table"))
    rows = (row for step in steps for item in step.items if isinstance(item, Table) for row in item.rows)
    cells = (cell for row in rows for cell in row if isinstance(cell, Worked) and not cell.is_bare)
    return {(cell.symbol.name.letter, round(float(cell.symbol.value), 2)) for cell in cells}


def test_each_set_of_binding_limits_is_worked_once():
    case = over_loads([40, 60, 130, 160, 190, 300], "price")
    text = text_of(case)
    assert "Start with 160 MW." in text
    assert text.count("Now take") == 2
    assert "Hold A at its limit" in text.split("Now take 300 MW.")[1]
    assert_sound(workings.solve(case))


def test_the_outputs_behind_a_cost_are_worked_out_in_every_row():
    case = over_loads([130, 160, 190], "cost")
    assert {("π", 21), ("P", 110), ("P", 20), ("π", 23), ("P", 130), ("P", 60)} <= worked_in_tables(case)
    assert_sound(workings.solve(case))


def test_a_gain_is_worked_out_in_every_row():
    part = {"study": "transmission", "line": "1-2", "investor": {"loads": ["town"]}, "find": ["capacity", "gain"]}
    costs = {"lines.1-2.investment.per_year": [8760 * 30, 8760 * 40, 8760 * 60]}
    case = two_buses({"investment": {"per_year": 8760}}, part | {"sweep": costs})
    # The benefit is 80 F - 0.2 F^2 - 18,000, so at a cost of 60 the best capacity is 50.
    assert {("k", 60), ("F", 50), ("Gain", 500)} <= worked_in_tables(case)


def test_a_point_with_no_solution_is_given_its_cause():
    text = text_of(over_loads([100, 200, 1400], "price"))
    assert "The row for 1,400 MW is empty: load exceeds capacity by 1050 MW" in text


def test_many_points_with_no_solution_are_named_as_a_range():
    case = over_loads(list(range(200, 1300, 100)), "price")
    text = text_of(case)
    assert "At each value from 400 MW to 1,200 MW there is no solution." in text
    assert text.count("is empty") == 1
    assert_sound(workings.solve(case))


def test_prices_that_differ_at_some_points_are_not_headed_as_one():
    case = two_buses({}, {"sweep": {"lines.1-2.capacity": [50, 125, 400]}, "find": ["price"]})
    assert "Price at every bus" not in text_of(case)


def test_the_closing_words_cover_prices_that_stay_and_results_that_they_do_not_name():
    assert "No price changes. The table gives the other changes." in text_of(STILL_PRICES)


def test_a_price_set_by_a_taxed_offer_shows_the_offer_and_the_tax():
    case = {
        "generators": {"A": {"offers": [[100, 20], [200, 35]]}, "B": {"offers": [[100, 25], [100, 60]]}},
        "loads": {"town": {"demand": 250}},
        "parts": [{"sweep": {"tax": [0, 10, 20]}, "find": ["price"]}],
    }
    assert "35 + 10 = 45" in text_of(case)
