"""Seeded random markets over time, checked against an independent model and by enumeration."""

import itertools

import cvxpy as cp
import pytest

import workings
from support import html_of, random_operations, solvable
from workings.system.blocks import blocks_of, fixed_demand
from writing import assert_sound


def flows_within_limits(case, injections, lines):
    angle = {bus: cp.Variable() for bus in case.buses}
    net, limits = dict(injections), []
    for line in lines:
        flow = (angle[line.start] - angle[line.end]) / float(line.reactance)
        net[line.start], net[line.end] = net[line.start] - flow, net[line.end] + flow
        limits += [] if line.capacity is None else [cp.abs(flow) <= float(line.capacity)]
    return limits + [balance == 0 for balance in net.values()]


def pieces(case, lines):
    group = {bus: {bus} for bus in case.buses}
    for line in lines:
        joined = group[line.start] | group[line.end]
        group |= dict.fromkeys(joined, joined)
    return len({frozenset(buses) for buses in group.values()})


def reference(case, off=frozenset(), extra=None):
    """The least net cost with these (unit, period) pairs off, by a textbook model. `extra` is (bus, period, MW) of load."""
    cost, limits, level, before = 0, [], {}, {}
    for t, (now, hours) in enumerate(zip(case.by_period, map(float, case.periods.values()), strict=True)):
        net, output, reserves = dict.fromkeys(case.buses, cp.Constant(0)), {}, []
        for block in (block for block in blocks_of(now, {}) if not block.is_store):
            x, is_on = cp.Variable(), (block.name, t) not in off
            limits += [x >= float(block.low) * is_on] + ([] if block.high is None else [x <= float(block.high) * is_on])
            cost += hours * (block.sign * float(block.intercept) * x + float(abs(block.slope)) / 2 * cp.square(x))
            net[block.bus] += block.sign * x
            output[block.name] = output.get(block.name, 0) + x
        for load in now.loads.values():
            net[load.bus] -= float(fixed_demand(load) or 0)
        if extra and extra[1] == t:
            net[extra[0]] -= extra[2]
        for name, unit in now.generators.items():
            is_on = (name, t) not in off
            was_on = (name, t - 1) not in off if t else not unit.commitment or unit.commitment.initially == "on"
            cost += hours * float(unit.cost[0]) * is_on if unit.cost else 0
            if is_on != was_on:
                cost += float(unit.commitment.start_cost if is_on else unit.commitment.stop_cost)
            if unit.ramp is not None and t:
                limits.append(
                    cp.abs(output[name] - before[name])
                    <= max(hours * float(unit.ramp), float(unit.min) * (is_on != was_on))
                )
            if unit.reserve and is_on and now.reserve_requirement:
                reserves.append(held := cp.Variable(nonneg=True))
                limits += [held <= float(unit.reserve.max or 1e4), held + output[name] <= float(unit.limit or 1e4)]
                cost += hours * float(unit.reserve.price) * held
            if water := unit.reservoir:
                level[name] = level.get(name, float(water.start)) + hours * (
                    float(water.inflow) - output[name] - cp.Variable(nonneg=True)
                )
                limits += [level[name] >= 0, level[name] <= float(water.energy)]
                cost -= float(water.water_value) * level[name] * (t == len(case.periods) - 1)
        for name, store in now.storage.items():
            charge, discharge = (cp.Variable(bounds=[0, float(store.power)]) for _ in range(2))
            net[store.bus] += discharge - charge
            change = float(store.charge_efficiency) * charge - discharge / float(store.discharge_efficiency)
            level[name] = level.get(name, float(store.start)) + hours * change
            limits += [level[name] >= 0, level[name] <= float(store.energy)]
            limits += [level[name] == float(store.end)] if store.end is not None and t == len(case.periods) - 1 else []
        limits += [sum(reserves, cp.Constant(0)) >= float(now.reserve_requirement or 0)]
        lines = list(now.lines.items())
        for lost in [None, *now.lines] if now.security else [None]:
            left = [line for name, line in lines if name != lost]
            if pieces(case, left) == pieces(case, now.lines.values()):
                limits += flows_within_limits(case, net, left)
        before = output
    return cp.Problem(cp.Minimize(cost), limits).solve(solver="CLARABEL")


def net_cost(case, results):
    last = list(case.periods)[-1]
    waters = ((name, unit.reservoir) for name, unit in case.generators.items() if unit.reservoir)
    left = sum(float(water.water_value) * results[f"level.{name}@{last}"] for name, water in waters)
    return results["cost"] - results.get("consumer_value", 0) - left


def units_off(case, results):
    pairs = itertools.product(case.generators, enumerate(case.periods))
    return frozenset((name, t) for name, (t, period) in pairs if results.get(f"on.{name}@{period}") == 0)


def keeps_minimum_times(case, off):
    hours = list(case.periods.values())
    for name, unit in case.generators.items():
        states = [(name, t) not in off for t in range(len(hours))]
        runs = [(is_on, list(run)) for is_on, run in itertools.groupby(range(len(hours)), states.__getitem__)]
        for n, (is_on, run) in enumerate(runs[:-1]):
            is_new = n or is_on != (unit.commitment.initially == "on")
            if is_new and sum(hours[t] for t in run) < (unit.commitment.min_up if is_on else unit.commitment.min_down):
                return False
    return True


@pytest.mark.parametrize("seeds", [range(start, start + 12) for start in range(0, 72, 12)])
def test_any_mix_agrees_with_a_textbook_model_and_reads_right(seeds):
    solved = list(solvable(random_operations, seeds))
    assert len(solved) > 7
    for data, solution in solved:
        case, results, html = workings.load(data), solution["main"], html_of(solution)
        relaxed = reference(case, units_off(case, results))
        if "to charge and discharge at once" in html:
            assert net_cost(case, results) > relaxed
        else:
            assert net_cost(case, results) == pytest.approx(relaxed, rel=1e-6, abs=1e-2)
        assert keeps_minimum_times(case, units_off(case, results))
        for name, store in case.storage.items():
            level = float(store.start)
            for period, hours in case.periods.items():
                output = results[f"output.{name}@{period}"]
                level -= hours * (
                    output / store.discharge_efficiency if output > 0 else output * store.charge_efficiency
                )
                assert results[f"level.{name}@{period}"] == pytest.approx(level, abs=1e-9)
        paid_out = (
            results["revenue"] + results["congestion_surplus"] + sum(results[f"profit.{name}"] for name in case.storage)
        )
        assert results["payment"] + results.get("reserve_payment", 0) == pytest.approx(paid_out, abs=1e-6)
        assert_sound(solution)


def test_each_price_lies_between_the_saving_and_the_cost_of_a_small_change_of_load():
    tried = 0
    for data, solution in solvable(random_operations, range(100, 120)):
        case, results = workings.load(data), solution["main"]
        off, (period, hours), bus = units_off(case, results), next(iter(case.periods.items())), case.buses[-1]
        if abs((base := reference(case, off)) - net_cost(case, results)) < 0.01:
            less, more = ((reference(case, off, (bus, 0, step)) - base) / step / hours for step in (-0.5, 0.5))
            assert less - 0.02 <= results[f"price.{bus}@{period}"] <= more + 0.02
            tried += 1
    assert tried > 12


def is_small_commitment(case):
    return (
        "commitment" in case["generators"]["G0"]
        and len(case["loads"]["D"]["demand"]) in (2, 3)
        and "storage" not in case
    )


@pytest.mark.parametrize("start", [0, 60])
def test_small_commitments_agree_with_enumeration(start):
    seeds = [seed for seed in range(start, start + 60) if is_small_commitment(random_operations(seed))][:3]
    solved = list(solvable(random_operations, seeds))
    assert solved
    for data, solution in solved:
        case = workings.load(data)
        slots = list(itertools.product(["G0", "G1"], range(len(case.periods))))
        schedules = (frozenset(off) for size in range(len(slots) + 1) for off in itertools.combinations(slots, size))
        best = min(reference(case, off) for off in schedules if keeps_minimum_times(case, off))
        assert net_cost(case, solution["main"]) == pytest.approx(best, rel=1e-6, abs=1e-2)


def test_the_floating_point_route_for_many_periods_agrees_with_the_exact_one(monkeypatch):
    exact = list(solvable(random_operations, range(20)))
    monkeypatch.setattr("workings.system.system._MOST_EXACT_PERIODS", 0)
    for case, solution in exact:
        rough = workings.solve(case)["main"]
        wanted = {
            key: value
            for key, value in solution["main"].items()
            if key.startswith(("price", "output", "water", "cost"))
        }
        assert {key: rough.get(key) for key in wanted} == pytest.approx(wanted, rel=2e-3, abs=2e-3)
