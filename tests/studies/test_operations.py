"""Periods, hydro, storage, ramps, reserve, security and commitment, on cases small enough to check by eye."""

import re

import pytest

import workings
from calculator import assert_reads_right
from support import RELEASED, html_of, results_of, text_of
from workings.derivation.graph import finds
from workings.solution.explain import explain
from writing import assert_sound


def day(demand, **more):
    generators = {"slow": {"capacity": 200, "marginal_cost": 20}, "fast": {"capacity": 200, "marginal_cost": 50}}
    return {"periods": len(demand), "generators": generators, "loads": {"town": {"demand": demand}}} | more


def sound_text(case, changes):
    assert_sound(workings.solve(case | {"parts": [{"with": changes}]}))
    return text_of(case, changes)


def test_money_is_per_hour_in_a_period_and_summed_over_the_hours_without_one():
    results = results_of(day([100, 250], periods={"night": 8, "day": 16}))
    assert (results["cost@night"], results["cost@day"], results["cost"]) == (2000, 6500, 8 * 2000 + 16 * 6500)
    assert results["output.fast"] == 16 * 50
    assert "price" not in results


def test_a_ramp_puts_a_price_below_every_cost_and_says_why():
    changes = {"generators.slow.ramp": 50}
    results, text = results_of(day([100, 200]), changes), text_of(day([100, 200]), changes)
    assert (results["output.slow@2"], results["price@1"], results["price@2"]) == (150, -10, 50)
    assert (
        "is below the marginal cost of slow, 20 $/MWh: more output in that period lets it run higher in period 2"
        in text
    )
    assert "which earns back the difference of 30 $/MWh" in text


def behind_a_line(demand, **far):
    """A unit with a ramp limit, which reaches the load through a line of 100 MW."""
    return {
        "periods": len(demand),
        "buses": ["far", "near"],
        "generators": {
            "slow": {"bus": "far", "capacity": 200, "marginal_cost": 20, "ramp": 50} | far,
            "fast": {"bus": "near", "capacity": 300, "marginal_cost": 50},
        },
        "loads": {"town": {"bus": "near", "demand": demand}},
        "lines": {"link": {"from": "far", "to": "near", "capacity": 100}},
    }


def test_a_unit_that_a_full_line_also_holds_down_is_not_said_to_earn_by_running_higher():
    text = sound_text(behind_a_line([50, 200]), {})
    assert "one more MW on that limit alone would save less" in text
    assert "lets it run higher" not in text


def test_a_tie_is_broken_among_the_dispatches_that_keep_to_the_limits():
    text = sound_text(behind_a_line([20, 300], marginal_cost=50), {})
    assert "the rule for ties chooses among those that break no limit" in text


def test_a_store_does_not_waste_energy_to_earn_a_negative_price():
    case = day(
        [50, 50], storage={"cell": {"power": 20, "energy": 9, "charge_efficiency": 0.9, "discharge_efficiency": 0.9}}
    )
    changes = {"generators.slow.marginal_cost": -10}
    results = results_of(case, changes)
    assert sorted([results["output.cell@1"], results["output.cell@2"]]) == pytest.approx([-10, 0])
    assert "It cannot do both" in text_of(case, changes)


def test_a_store_is_idle_when_trading_gains_nothing_and_otherwise_trades_evenly():
    store = {"cell": {"power": 20, "energy": 20}}
    assert results_of(day([50, 60], storage=store))["output.cell@1"] == 0
    results = results_of(day([50, 60, 300], storage=store))
    assert [results[f"output.cell@{t}"] for t in "123"] == [-10, -10, 20]


def test_water_is_spilled_only_from_a_full_reservoir():
    dam = {"capacity": 10, "marginal_cost": 0, "reservoir": {"energy": 50, "start": 0, "inflow": 40}}
    results = results_of(day([50, 50]), {"generators.dam": dam})
    assert [results[key] for key in ("spill.dam@1", "spill.dam@2", "level.dam@2", "water_value.dam@1")] == [
        0,
        10,
        50,
        0,
    ]


def test_a_reservoir_starts_full_unless_told_otherwise():
    assert results_of(day([50, 50]), {"generators.slow.reservoir": {"energy": 70}})["output.slow"] == 70


def test_an_outage_that_would_split_the_network_is_named():
    changes = {"buses": [1, 2, 3, 4], "lines.3-4": {"capacity": 50}}
    assert "Losing line 3-4 would split the network" in text_of(RELEASED / "operations/operations.yaml", changes)


def test_the_cost_of_security_is_the_same_by_the_route_for_large_cases(monkeypatch):
    exact = workings.solve(RELEASED / "operations/operations.yaml")["secure"]
    monkeypatch.setattr("workings.system.system.HAND_BUSES", 0)
    large = workings.solve(RELEASED / "operations/operations.yaml")
    assert exact["cost_of_security"] == 3000
    on_request = ("_multiplier", "angle", "_component")
    always = {key: value for key, value in exact.items() if not any(word in key for word in on_request)}
    assert large["secure"] == pytest.approx(always, abs=1e-4)
    assert "too large to work by hand" in html_of(large)


def test_a_minimum_up_time_can_rule_out_the_cheapest_schedule():
    unit = {"capacity": 100, "min": 50, "marginal_cost": 30, "commitment": {"min_up": 2, "initially": False}}
    changes = {"generators.mid": unit}
    assert [results_of(day([300, 100, 100]), changes)[f"on.mid@{t}"] for t in "123"] == [1, 1, 0]
    assert "breaks the minimum up time of mid" in text_of(day([300, 100, 100]), changes)


def test_a_schedule_that_would_come_second_is_shown_to_be_barred():
    unit = {"capacity": 100, "min": 50, "marginal_cost": 30, "commitment": {"min_up": 2, "initially": False}}
    text = " ".join(text_of(day([450, 250, 100, 100]), {"generators.mid": unit | {"marginal_cost": 45}}).split())
    assert "breaks the minimum up time of mid" in text
    assert "may run on past the last period" in text
    assert "with and without switching" not in text  # it must start


def twin_lines(*parts):
    return {
        "buses": ["1", "2"],
        "generators": {
            "A": {"bus": "1", "capacity": 100, "marginal_cost": 10},
            "B": {"bus": "1", "marginal_cost": 15},
            "C": {"bus": "2", "marginal_cost": 30},
        },
        "loads": {"town": {"bus": "2", "demand": 180}},
        "lines": {name: {"from": "1", "to": "2", "capacity": 100, "reactance": 1} for name in ("north", "south")},
        "security": "n-1",
        "parts": list(parts),
    }


def test_a_shadow_price_after_an_outage_is_said_to_rest_on_the_price_rule():
    text = " ".join(text_of(twin_lines({"find": ["shadow_price"]})).split())
    assert "may overstate what more capacity would save" in text


def test_a_cost_found_only_for_comparison_is_not_cited_as_that_parts_own():
    case = twin_lines({"find": ["cost_of_security"]}, {"with": {"security": None}, "find": ["cost"]})
    assert "the comparison in part (a)" in " ".join(text_of(case).split())


@pytest.mark.parametrize(("curve", "is_tied"), [(20, True), ("20 + 0.1 P", False)])
def test_a_long_horizon_says_when_its_dispatch_is_one_of_many(curve, is_tied):
    water = {"capacity": 100, "marginal_cost": 0, "reservoir": {"energy": 1000, "start": 240}}
    case = day([150] * 24, generators={"coal": {"marginal_cost": curve}, "hydro": water})
    assert ("several dispatches are equally good" in " ".join(text_of(case).split())) == is_tied


def test_a_line_is_sized_over_peak_and_off_peak_hours():
    case = {
        "periods": {"peak": 6, "off-peak": 18},
        "buses": ["N", "S"],
        "lines": {"N-S": {"investment": {"per_year": 8760 * 4}}},
        "generators": {
            "north": {"bus": "N", "marginal_cost": 10},
            "south": {"bus": "S", "marginal_cost": "10 + 0.1 P"},
        },
        "loads": {"city": {"bus": "S", "demand": [500, 200]}},
        "parts": [{"study": "transmission", "line": "N-S", "investor": "regulated"}],
    }
    # Above 200 MW only the peak gains: (50 − 0.1 F) × 6/24 = 4.
    assert results_of(case)["capacity"] == 340
    assert_reads_right(html_of(case))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"loads.town.demand": [1, 2, 3]}, "there are 2 periods but 3 values"),
        ({"periods": None}, "add periods: 2"),
        ({"periods": 0}, "give from 1 to 8784 periods"),
        ({"generators.*.ramp": 10}, "in period 2, because of the ramp limit of"),
        ({"reserve_requirement": 50, "generators.slow.reserve": {"max": 20}}, "only 20 MW of reserve can be held"),
        ({"generators.*.reservoir": {"start": 50}}, "the water that"),
        ({"storage.cell": {"power": 5, "energy": 50, "end": 50}}, "cell can get only to 10 MWh"),
        ({"generators.*.min": 150, "generators.*.commitment": {}}, "no choice of units to run meets the load"),
        (
            {"price_cap": 30, "generators.slow.ramp": 500},
            "a price cap or floor cannot be combined soundly with ramp limits",
        ),
        ({"tax": 1, "storage.cell": {"power": 5, "energy": 5}}, "a tax cannot be combined soundly with storage"),
    ],
)
def test_what_cannot_be_done_is_named(changes, message):
    with pytest.raises(workings.WorkingsError, match=message):
        workings.solve(day([100, 200]), changes)


def test_a_limit_that_binds_only_once_line_limits_are_ignored_does_not_spoil_the_first_trial():
    case = {
        "buses": [1, 2],
        "periods": 2,
        "lines": {"1-2": {"capacity": 50}},
        "generators": {"A": {"bus": 2, "marginal_cost": 30, "ramp": 50}, "B": {"bus": 1, "marginal_cost": 80}},
        "loads": {"town": {"bus": 1, "demand": [250, 50]}},
    }
    assert "π_1,t1 = 80" in text_of(case)


def test_an_offer_with_capacity_to_spare_sets_the_reserve_price_and_a_lost_profit_only_adjusts_to_it():
    generators = {
        "A": {"marginal_cost": "20 + 0.1 P", "capacity": 200, "reserve": {"price": 0, "max": 100}},
        "B": {"marginal_cost": 45, "capacity": 300, "reserve": {"price": 10, "max": 100}},
    }
    text = text_of({"generators": generators, "loads": {"town": {"demand": 300}}, "reserve_requirement": 100})
    assert "The reserve price is 10 $/MWh, the offer of B, which has capacity to spare" in text
    assert "0 + (45 − 40) = 5" in text


def test_the_best_trade_of_a_store_is_from_its_cheapest_charge():
    case = day([140, 250, 500], storage={"battery": {"power": 50, "energy": 100, "charge_efficiency": 0.8}})
    text = text_of(case, {"generators.peak": {"marginal_cost": 80}})
    assert "is to buy in period 1 and sell in period 3" in text
    assert "0.8 × 80 − 20 = 44" in text


def test_a_store_that_no_spread_would_pay_is_ruled_out_from_the_prices_without_it():
    case = day([250, 50], storage={"cell": {"power": 20, "energy": 20, "discharge_efficiency": 0.9}})
    text = text_of(case)
    assert "0.9 × 20 − 50 = −32" in text
    assert "So cell stays empty" in text
    assert "v_cell" not in text
    assert "max(0.9 × 50, 18) = 45" in text_of(case | {"parts": [{"id": "a"}, {"id": "b", "find": ["stored_value"]}]})


def test_a_store_that_takes_the_spot_price_ranks_its_trades_by_spread():
    spot = {key: [40, 25, 70, 55] for key in ("buy_at", "sell_at")}
    text = text_of(
        {"periods": 4, "spot": spot, "storage": {"cell": {"power": 100, "energy": 150, "charge_efficiency": 0.75}}}
    )
    assert (
        text.index("0.75 × 70 − 25 = 27.5") < text.index("0.75 × 70 − 40 = 12.5") < text.index("0.75 × 55 − 40 = 1.25")
    )
    assert "demand pays least" not in text


def test_a_ramp_limit_that_is_only_just_met_is_checked_and_not_solved_for():
    text = text_of(day([100, 150]), {"generators.slow.ramp": 50, "generators.slow.marginal_cost": "20 + 0.1 P"})
    assert "Every change of output is within its ramp limit" in text
    assert "ρ" not in text


def test_a_ramp_limit_that_is_only_just_met_gives_the_range_of_prices_that_it_opens():
    """One more MW in period 2 needs one more from `slow` in period 1 too, in place of the cheaper `base`."""
    base = {"generators.base": {"capacity": 100, "marginal_cost": 17}}
    text = sound_text(day([100, 200]), base | {"generators.slow.ramp": 100})
    assert "slow is exactly at the limit" in text
    assert re.search(r"2\s+20\s+23\s+20", text)


def tied_with_water(**more):
    hydro = {"marginal_cost": 0, "capacity": 100, "reservoir": {"energy": 2000, "start": 80}}
    return day([100, 160], **more), {"generators.hydro": hydro}


@pytest.mark.parametrize("periods", [2, {"night": 0.5, "day": 1}])
def test_a_tie_over_periods_is_worked_out_from_the_rule(periods):
    text = sound_text(*tied_with_water(periods=periods))
    assert "the fractions of their ranges that are in use add up to the same" in text
    assert "as evenly" not in text and "choose this one" not in text


def test_a_table_that_adds_up_figures_found_earlier_shows_them():
    loads = {"town": {"demand": [70, 110]}, "works": {"demand": "100 - price"}}
    solved = workings.solve(day([70, 110], loads=loads, parts=[{"id": "a", "find": ["demand"]}]))._solved
    [step] = [step for step in explain(solved)["a"].steps if step.id == "demand"]
    assert all(cell for row in step.items[0].rows for cell in row)


def across_a_line(capacity, **more):
    generators = {
        "slow": {"bus": 1, "marginal_cost": "20 + 0.1 P", "ramp": 30},
        "fast": {"bus": 2, "marginal_cost": "50 + 0.1 P"},
    }
    network = {"buses": [1, 2], "lines": {"1-2": {"capacity": capacity}}, "generators": generators}
    return network | {"periods": 2, "loads": {"town": {"bus": 2, "demand": [200, 50]}}} | more


def test_the_dispatches_without_the_ramps_and_without_the_line_limits_too_have_different_marks():
    text = text_of(across_a_line(100))
    marks = re.findall(r"superscript (\w+)", text)
    assert len(marks) == len(set(marks)) == 2


def test_the_rounds_do_not_start_from_a_dispatch_that_the_table_of_schedules_only_quotes():
    case = across_a_line(100, storage={"cell": {"bus": 2, "power": 10, "energy": 10, "charge_efficiency": 0.5}})
    case["generators"]["slow"] |= {"ramp": None, "capacity": 300, "commitment": {"initially": False}}
    case["loads"]["town"]["demand"] = [200, 190]
    text = text_of(case)
    assert "Start from the dispatch above" not in text
    assert "Start with no limits" in text


def test_numbered_buses_are_not_headed_as_if_they_were_periods():
    loads = {"town": {"bus": 2, "demand": [200, 210, 220, 230, 240]}}
    text = text_of(across_a_line(100, periods=5, loads=loads, parts=[{"find": ["price"]}]))
    assert re.search(r"Period\s+Bus 1\s+Bus 2", text)


def test_a_ramp_limit_over_a_long_period_shows_its_rate_times_the_hours():
    assert "10 × 12 = 120" in text_of(day([100, 150], periods={"night": 8, "day": 12}), {"generators.slow.ramp": 10})


def test_a_water_value_is_bracketed_by_trial_before_it_is_solved_for():
    text = text_of(
        day([150, 250, 250]), {"generators.dam": {"capacity": 100, "marginal_cost": 0, "reservoir": {"start": 30}}}
    )
    assert "At 48 $/MWh too much is used, and at 52 $/MWh too little" in text


def test_periods_of_one_form_are_worked_once_and_then_tabulated_with_their_arithmetic():
    text = text_of(day([100, 250, 330]))
    assert "Period 2\n" not in text
    assert "Clear periods 2 and 3 in the same way" in text
    assert "330 − 200 = 130" in text
    assert "The subscript t1 stands for period 1." in text


def with_mid(demand, start_cost):
    rules = {"start_cost": start_cost, "initially": "off"}
    case = day(demand)
    case["generators"]["mid"] = {"capacity": 100, "min": 50, "marginal_cost": 30, "commitment": rules}
    return case


@pytest.mark.parametrize(
    ("start_cost", "verdict"),
    [
        (500, "It is worth starting mid to run in period 2: net of any start-up cost, that saves $1,500"),
        (3000, "It is not worth starting mid: the best schedule that runs it costs $1,000 more."),
        (2000, "The best schedule costs the same whether or not mid is started. In the one taken, it stays off."),
    ],
)
def test_the_conclusion_says_whether_a_start_is_worth_it(start_cost, verdict):
    assert verdict in text_of(with_mid([100, 300], start_cost))


def test_enumeration_on_request_lists_every_schedule_and_changes_no_result():
    case = with_mid([100, 300, 300], 500)
    asked = case | {"parts": [{"method": "enumeration"}]}
    assert "on, off, off" not in text_of(case)
    assert "on, off, off" in text_of(asked)
    assert results_of(asked) == results_of(case)


def test_enumeration_on_request_goes_past_the_size_that_is_listed_unasked():
    case = with_mid([100, 150, 200, 250, 300, 250, 200], 500)
    case["generators"]["slow"]["ramp"] = 100
    assert "Dispatch each whole schedule" not in text_of(case)
    assert "Dispatch each whole schedule" in text_of(case | {"parts": [{"method": "enumeration"}]})


@pytest.mark.parametrize("case", [day([100, 300]), with_mid([100, 300] * 20, 500)])
def test_enumeration_is_refused_where_there_is_nothing_or_too_much_to_list(case):
    with pytest.raises(workings.WorkingsError, match="enumeration does not suit"):
        text_of(case | {"parts": [{"method": "enumeration"}]})


def test_a_cost_is_explained_only_by_the_rule_that_it_uses():
    case = day([100, 150], parts=[{"id": "a", "find": ["cost"]}])
    text = text_of(case, {"generators.slow": {"capacity": 200, "cost": "100 + 20 P"}})
    assert "A cost curve gives" in text
    assert "At a constant marginal cost" not in text


def test_an_output_is_found_before_a_table_of_costs_rests_on_it():
    hydro = {"capacity": 150, "marginal_cost": 0, "reservoir": {"energy": 800, "start": 800}}
    case = day([250, 300, 380], periods={"night": 8, "day": 12, "peak": 4}, parts=[{"id": "a", "find": ["cost"]}])
    case["generators"]["slow"]["marginal_cost"] = "15 + 0.05 P"
    (working,) = explain(workings.solve(case, {"generators.hydro": hydro})._solved).values()
    found = {line.name.sub for step in working.steps for line in finds(step) if line.name.letter == "P"}
    assert {("fast", tag) for tag in ("night", "day", "peak")} <= found


def test_a_long_dispatch_is_tabulated_once_and_its_ramp_prices_are_worked():
    case = day([210] * 14 + [100] + [250] * 14, parts=[{"id": "a", "find": ["output", "price"]}])
    changes = {"generators.fast.ramp": 30, "generators.idle": {"marginal_cost": 900}}
    text = " ".join(text_of(case, changes).split())
    assert "the gap is its shadow price" in text
    assert "as tabulated above" in text


def test_a_period_that_only_breaks_even_is_not_left_blank():
    text = text_of(day([100, 250], parts=[{"id": "a", "find": ["=profit"]}], periods={"night": 8, "day": 16}))
    assert "20 × 100 = 2,000" in text.partition("Revenue")[2]


def test_totals_of_demand_are_not_set_in_a_grid_of_dashes():
    case = day([100, 150, 250], parts=[{"id": "a", "find": ["demand"]}])
    text = text_of(case, {"loads.works": {"demand": "500 - 5 price"}, "loads.farm": {"demand": 10}})
    assert "The rest follow" in text
    assert "– –" not in text
