"""What is said of a price taker, checked by search over quantities, schedules and trades, and by moving limits."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np
from pytest import approx

import takers
from checking import checks, solve_again
from support import CASES as LIBRARY
from takers import achieved, asking_for_all, best_gain, best_plan, cost, gain, grid, limits
from workings.studies.price_taker.solving import best_for_each, facing

CLOSE = 1e-6
STEP = Fraction(1, 1000)


class Facts:
    """The case's data and the published results, for one party."""

    def __init__(self, statement, place, name):
        self.system, self.results, self.name = place.part.setting.system, place.part.results, name
        self.periods, self.slots = self.system.periods, statement.slots
        self.prices = [each.price for each in place.part.setting.options_by_period]
        self.is_load = name in self.system.scenario.loads

    def place(self, view):
        return [period.name for period in self.periods].index(view.period.name)

    def places(self, views):
        return [self.place(view) for view in views]

    def series(self, stem):
        return [float(self.results[f"{stem}.{self.name}" + (p.name and f"@{p.name}")].value) for p in self.periods]

    @property
    def quantities(self):
        return self.series("demand" if self.is_load else "output")

    @property
    def states(self):
        return [bool(on) for on in self.series("on")]

    def number(self, slot):
        return float(self.slots[slot].value)

    def words(self, slot):
        return "".join(map(str, self.slots[slot].pieces))

    def gain(self, n, quantity):
        return gain(self.periods[n], self.name, self.prices[n], quantity)

    def best(self, n):
        return best_gain(self.periods[n], self.name, self.prices[n])

    def if_on(self, n):
        """Over the whole period, leaving out the cost of capacity."""
        unit = self.periods[n].scenario.generators[self.name]
        return float(self.periods[n].hours) * (self.best(n) + float(unit.capacity_cost * unit.limit))

    def averages(self, n, less=0):
        outputs = grid(self.periods[n], self.name)
        outputs = np.maximum(outputs, 1e-6)
        return (cost(self.periods[n], self.name, outputs) - less) / outputs

    def fixed(self, n):
        return cost(self.periods[n], self.name, 0)

    def assert_best_plan(self):
        if self.is_load:
            assert all(self.gain(n, q) >= self.best(n) - CLOSE for n, q in enumerate(self.quantities))
        elif len(self.periods) <= 8 or self.name not in self.system.committed:
            best = best_plan(self.system, self.prices, self.name)
            assert achieved(self.system, self.results, self.name) == approx(best, rel=1e-6, abs=1e-3)


# One period's quantity


def assert_best(statement, place, response):
    facts = Facts(statement, place, response.name)
    n, quantity = facts.place(response.view), float(response.quantity.value)
    low, high = limits(facts.periods[n], facts.name)
    assert low <= quantity <= high
    assert facts.gain(n, quantity) >= facts.best(n) - CLOSE
    return facts, n, quantity, (low, high)


@checks("taker.within", "taker.steps")
def no_quantity_is_better(statement, place):
    assert_best(statement, place, statement.about)


@checks("taker.tabulated")
def no_row_could_be_bettered(statement, place):
    for response in statement.about:
        assert_best(statement, place, response)


@checks("taker.fixed")
def it_has_no_range(statement, place):
    *_, (low, high) = assert_best(statement, place, statement.about)
    assert low == high


@checks("taker.held", "taker.nothing")
def it_would_go_past_the_limit(statement, place):
    facts, n, quantity, (low, high) = assert_best(statement, place, statement.about)
    is_upper = statement.id == "taker.held" and facts.words("side") == "above"
    assert quantity == (high if is_upper else low)
    assert (quantity == 0) == (statement.id == "taker.nothing")
    assert facts.gain(n, quantity + (1e-4 if is_upper else -1e-4)) > facts.gain(n, quantity)


@checks("taker.level")
def the_price_is_on_that_side(statement, place):
    facts, n, quantity, (low, high) = assert_best(statement, place, statement.about)
    slope = (facts.gain(n, high) - facts.gain(n, low)) / (high - low) * (-1 if facts.is_load else 1)
    assert slope == approx(facts.number("price") - facts.number("own"))
    assert facts.words("side") == ("equal to" if abs(slope) < CLOSE else "above" if slope > 0 else "below")
    assert ("capacity" in facts.words("does") or "all that" in facts.words("does")) == (quantity == high)


@checks("taker.added-to-offers")
def those_are_the_slopes_of_the_cost(statement, place):
    view, name = statement.about
    ends = np.cumsum([0, *(float(size) for size, _ in view.period.scenario.generators[name].offers)])
    slopes = np.diff(cost(view.period, name, ends)) / np.diff(ends)
    assert [float(price.value) for price in statement.slots["prices"]] == approx(slopes)


# The cost curve


def costed(statement, place):
    view, name, period = statement.about
    facts = Facts(statement, place, name)
    return (
        facts,
        facts.place(view),
        lambda stem: float(facts.results[f"{stem}.{name}" + (period and f"@{period}")].value),
    )


@checks("taker.efficient-at-limit", "taker.efficient-at-capacity", "taker.efficient-at-corner")
def average_cost_is_least_there(statement, place):
    facts, n, result = costed(statement, place)
    output, (low, high) = result("efficient_output"), limits(facts.periods[n], facts.name)
    assert cost(facts.periods[n], facts.name, output) / output == approx(facts.averages(n).min())
    if statement.id != "taker.efficient-at-corner":
        assert output == (low if "side" in facts.slots and facts.words("side") == "below" else high)


@checks("taker.least-variable")
def average_variable_cost_is_least_at_the_start(statement, place):
    facts, n, result = costed(statement, place)
    averages = facts.averages(n, facts.fixed(n))
    assert result("shut_down_price") == approx(averages.min(), abs=1e-4) == approx(averages[0], abs=1e-4)


@checks("taker.whole-cost")
def that_is_the_cost_of_no_output(statement, place):
    facts, n, _ = costed(statement, place)
    assert facts.number("fixed") == approx(facts.fixed(n))


@checks("taker.range-cut")
def it_covers_its_cost_at_the_limit(statement, place):
    facts, n, _ = costed(statement, place)
    assert facts.number("amount") == limits(facts.periods[n], facts.name)[facts.words("limit") == "capacity"]
    assert facts.gain(n, facts.number("amount")) >= -CLOSE


@checks("taker.range")
def it_covers_its_cost_just_there(statement, place):
    facts = Facts(statement, place, statement.about.name)
    outputs, high = grid(facts.periods[0], facts.name), facts.results.get(f"break_even_high.{facts.name}")
    inside = (outputs >= facts.series("break_even_low")[0] - 1e-9) & (
        outputs <= (float(high.value) + 1e-9 if high else np.inf)
    )
    assert ((facts.gain(0, outputs) >= -1e-9) == inside).all()


@checks("taker.no-range")
def every_output_loses(statement, place):
    facts = Facts(statement, place, statement.about.name)
    assert all(facts.best(n) < 0 for n in range(len(facts.periods)))


@checks("taker.only-fixed")
def the_loss_is_the_cost_at_no_output(statement, place):
    facts = Facts(statement, place, statement.about.name)
    assert facts.quantities == [0]
    assert facts.series("profit") == approx([-facts.fixed(0)])


@checks("taker.better-off")
def it_would_lose_that_if_on(statement, place):
    facts = Facts(statement, place, statement.about.name)
    assert facts.states == [False]
    assert -facts.number("loss") == approx(facts.if_on(0) / float(facts.periods[0].hours), abs=0.01)


@checks("taker.kkt-holds")
def the_multipliers_are_the_slopes_at_the_best_quantities(statement, place):
    party, binding = statement.about
    facts, step = Facts(statement, place, party.name), float(STEP)
    facts.assert_best_plan()
    found = {(facts.place(limit.view), limit.side): float(line.value) for limit, line in binding}
    for n, quantity in enumerate(facts.quantities):
        slope = (facts.gain(n, quantity + step) - facts.gain(n, quantity - step)) / (2 * step)
        assert found.get((n, 1), 0) - found.get((n, -1), 0) == approx(slope, abs=1e-4)


@checks("taker.break-even-price")
def profit_is_zero_at_that_price(statement, place):
    facts = Facts(statement, place, statement.about.name)
    period, price = facts.periods[0], facts.number("price")
    assert best_gain(period, facts.name, price) <= CLOSE
    assert gain(period, facts.name, price, facts.number("output")) == approx(0, abs=CLOSE)


@checks("taker.shut-down-price")
def below_it_nothing_covers_its_variable_cost(statement, place):
    facts = Facts(statement, place, statement.about.name)
    assert facts.averages(0, facts.fixed(0)).min() == approx(facts.number("price"), abs=1e-4)


@checks("taker.carries-on", "taker.would-shut")
def the_loss_is_on_that_side_of_the_fixed_cost(statement, place):
    facts = Facts(statement, place, statement.about.name)
    assert facts.best(0) < 0
    assert (facts.best(0) > -facts.fixed(0)) == (statement.id == "taker.carries-on")
    assert statement.id == "taker.would-shut" or facts.number("fixed") == approx(facts.fixed(0))


# Schedules


def net_profit(facts, states):
    return sum(facts.if_on(n) for n, on in enumerate(states) if on) - takers.switching(facts.system, facts.name, states)


@checks("taker.best-schedule", "taker.tied-schedule")
def no_allowed_schedule_earns_more(statement, place):
    facts = Facts(statement, place, statement.about.name)
    profits = sorted(net_profit(facts, states) for states in takers.schedules(facts.system, facts.name))
    rank = -2 if statement.id == "taker.tied-schedule" else -1
    assert net_profit(facts, facts.states) == approx(profits[rank], abs=0.01)


@checks("taker.breaks-time")
def it_switches_too_soon(statement, place):
    unit, states = statement.about
    facts = Facts(statement, place, unit.name)
    assert takers.too_soon(facts.system, facts.name, states) == (facts.words("which") == "up")


@checks("taker.stays-on", "taker.kept-on", "taker.stops")
def the_lull_is_weighed_against_a_restart(statement, place):
    unit, run = statement.about
    facts = Facts(statement, place, unit.name)
    stops, loss = statement.id == "taker.stops", facts.number("loss")
    assert all(facts.states[n] != stops for n in run)
    assert loss == approx(-sum(map(facts.if_on, run)), abs=0.01)
    other = [on != (n in run) for n, on in enumerate(facts.states)]
    saving = loss - facts.number("cost")
    assert net_profit(facts, facts.states) - net_profit(facts, other) == approx(saving if stops else -saving, abs=0.01)
    assert (saving < 0) == (statement.id == "taker.stays-on")
    assert statement.id != "taker.kept-on" or takers.too_soon(facts.system, facts.name, other) is not None


def ramp_slack(facts, outputs, n):
    """How much more the output could change into a period; None without a limit."""
    states = facts.states if facts.name in facts.system.committed else [True] * len(outputs)
    change = outputs[n] - (outputs[n - 1] if n else takers.initial_output(facts.system, facts.name))
    limits = takers.ramps(facts.system, facts.name, states, n)
    return min(
        (float(most) - way * change for way, most in zip((1, -1), limits, strict=True) if most is not None),
        default=None,
    )


@checks("taker.ramps-kept", "taker.ramps-rest")
def every_change_is_within_its_limit(statement, place):
    facts = Facts(statement, place, statement.about.name)
    slacks = [*(ramp_slack(facts, facts.quantities, n) for n in range(len(facts.periods))), None]
    assert all(slack is None or slack >= -CLOSE for slack in slacks)
    for n, (before, after) in enumerate(pairwise(slacks)):
        is_tied = statement.id == "taker.ramps-rest" and any(
            each is not None and each < CLOSE for each in (before, after)
        )
        assert is_tied or facts.quantities[n] == approx(float(statement.about.trial[n]))


@checks("taker.too-fast")
def the_trial_breaks_the_limit(statement, place):
    ramping, view = statement.about
    facts = Facts(statement, place, ramping.name)
    n, trial = facts.place(view), list(map(float, ramping.trial))
    before = trial[n - 1] if n else takers.initial_output(facts.system, facts.name)
    assert trial[n] - before == approx(facts.number("change") * (1 if facts.words("way") == "rise" else -1))
    assert 0 > ramp_slack(facts, trial, n) == approx(facts.number("limit") - facts.number("change"))


@checks("taker.ramp-tied")
def each_change_is_at_its_limit(statement, place):
    ramping, group = statement.about
    facts = Facts(statement, place, ramping.name)
    assert all(abs(ramp_slack(facts, facts.quantities, n)) < CLOSE for n in facts.places(group[1:]))
    facts.assert_best_plan()


@checks("taker.ramp-from-start")
def it_ramps_from_its_initial_output(statement, place):
    facts = Facts(statement, place, statement.about[0].name)
    assert facts.number("before") == takers.initial_output(facts.system, facts.name)
    assert abs(ramp_slack(facts, facts.quantities, 0)) < CLOSE


@checks("taker.ramp-anchored")
def it_is_at_that_limit(statement, place):
    ramping, view = statement.about
    facts = Facts(statement, place, ramping.name)
    output, (low, high) = facts.quantities[facts.place(view)], limits(view.period, facts.name)
    ends = np.cumsum([float(size) for size, _ in view.period.scenario.generators[facts.name].offers or ()])
    assert output in {"off": [0], "at zero": [0], "at capacity": [high], "at its minimum": [low]}.get(
        facts.words("where"), ends
    )


@checks("taker.ramp-balanced")
def a_shift_of_the_group_earns_nothing(statement, place):
    ramping, group = statement.about
    facts = Facts(statement, place, ramping.name)
    up, down = (
        sum(float(facts.periods[n].hours) * facts.gain(n, facts.quantities[n] + shift) for n in facts.places(group))
        for shift in (1, -1)
    )
    assert up == approx(down)


# Stores and reservoirs


def margin(facts, bought, sold):
    store = facts.system.scenario.storage[facts.name]
    return store.charge_efficiency * store.discharge_efficiency * facts.prices[sold] - facts.prices[bought]


def open_trades(facts):
    """Those of which a little more keeps every limit."""
    store, hours = facts.system.scenario.storage[facts.name], [float(period.hours) for period in facts.periods]
    for bought, sold in permutations(range(len(hours)), 2):
        outputs, levels = facts.quantities, np.array(facts.series("level"))
        levels[bought:] += 1e-4
        levels[sold:] -= 1e-4
        has_power = -store.most_charge < outputs[bought] <= 0 <= outputs[sold] < store.most_discharge
        if has_power and levels.min() > float(store.min_energy) - 1e-9 and levels.max() < float(store.energy) + 1e-9:
            yield bought, sold


@checks("taker.trades")
def it_makes_those_trades_and_they_pay(statement, place):
    store, trades = statement.about
    facts = Facts(statement, place, store.name)
    for bought, sold in trades:
        assert facts.quantities[bought] < 0 < facts.quantities[sold]
        assert margin(facts, bought, sold) > 0


@checks("taker.no-more-trades")
def the_best_open_trade_does_not_pay(statement, place):
    store, trade = statement.about
    facts = Facts(statement, place, store.name)
    assert trade in set(open_trades(facts))
    assert margin(facts, *trade) == max(margin(facts, *each) for each in open_trades(facts)) <= 0


@checks("taker.no-room")
def no_trade_is_open(statement, place):
    assert not list(open_trades(Facts(statement, place, statement.about.name)))


def assert_levels(facts, holder, stretch):
    levels, places = [float(holder.start), *facts.series("level")], facts.places(stretch)
    assert (levels[places[0]], levels[places[-1] + 1]) == approx((facts.number("before"), facts.number("after")))


@checks("taker.part-power")
def it_is_at_part_power(statement, place):
    store, stretch, partial = statement.about
    facts = Facts(statement, place, store.name)
    assert_levels(facts, store, stretch)
    data = facts.system.scenario.storage[facts.name]
    sign, most = (-1, data.most_charge) if facts.words("does") == "charges" else (1, data.most_discharge)
    assert all(0 < sign * facts.quantities[n] < most for n in facts.places(partial))


@checks("taker.store-schedule")
def no_schedule_earns_more(statement, place):
    Facts(statement, place, statement.about.name).assert_best_plan()


@checks("taker.solved")
def no_plan_gains_more(statement, place):
    for party in statement.about[:2]:
        Facts(statement, place, party.name).assert_best_plan()


def water(statement, place):
    use, *groups = statement.about
    facts = Facts(statement, place, use.name)
    return facts, facts.system.reservoirs[use.name], *map(facts.places, groups)


@checks("taker.water-split")
def it_is_full_or_empty(statement, place):
    facts, reservoir, ends = water(statement, place)
    assert all(facts.series("level")[n] in (reservoir.least, reservoir.size) for n in ends)


@checks("taker.water-used")
def it_uses_that_water(statement, place):
    facts, reservoir, stretch = water(statement, place)
    assert_levels(facts, *statement.about)
    used = sum(facts.periods[n].hours * reservoir.use.at(facts.quantities[n]) for n in stretch)
    assert used == approx(facts.number("water"))


@checks("taker.water-left")
def water_is_left(statement, place):
    facts, reservoir, stretch = water(statement, place)
    assert facts.series("level")[-1] > 0
    assert {facts.series("water_value")[n] for n in stretch} == {reservoir.water_value}


@checks("taker.water-spilled")
def water_is_spilled(statement, place):
    facts, _, stretch, spilling = water(statement, place)
    assert all(facts.series("spill")[n] > 0 for n in spilling)
    assert {facts.series("water_value")[n] for n in stretch} == {0}


@checks("taker.water-ranked", "taker.water-unused")
def each_output_is_best_at_the_water_value(statement, place):
    facts, reservoir, stretch = water(statement, place)
    for n in stretch:
        charge = facts.series("water_value")[n] * float(reservoir.use.slope.at(facts.quantities[n]))
        period, net = facts.periods[n], float(facts.prices[n]) - charge
        assert gain(period, facts.name, net, facts.quantities[n]) >= best_gain(period, facts.name, net) - CLOSE
    at_capacity = any(0 < facts.quantities[n] == limits(facts.periods[n], facts.name)[1] for n in stretch)
    assert ("at capacity" in facts.words("does")) == at_capacity
    assert statement.id == "taker.water-ranked" or not any(facts.quantities[n] for n in stretch)


# Limits


@checks("taker.limit-gap", "taker.limit-slack", "taker.limit-linked", "taker.limit-worth")
def moving_the_limit_gains_that(statement, place):
    for limit, worth in statement.about[:2]:
        view, block = limit.view, limit.block
        unit = view.period.scenario.generators.get(limit.name)
        if (
            limit.name in view.period.off
            or (unit and unit.output is not None)
            or (limit.side > 0 and block.high is None)
        ):
            assert not worth.value
            continue
        wider = replace(block, high=block.high + STEP) if limit.side > 0 else replace(block, low=block.low - STEP)
        found = view.dispatch
        moved = found.system.with_blocks(lambda p, b: wider if (p.name, b) == (view.period.name, block) else b)  # noqa: B023
        again = solve_again(found, lambda _: moved.changed(lambda p: facing(p, view.prices[p.name])))  # noqa: B023
        rate = (found.optimum.cost - again.optimum.cost) / STEP / view.period.hours
        assert float(rate) == approx(float(worth.value), abs=0.01)


# Closing words and charts


@checks("taker.produces", "taker.takes", "taker.water-worth")
def those_are_the_results(statement, place):
    facts = Facts(statement, place, statement.about.name)
    slot, stem = {"taker.produces": ("output", "output"), "taker.takes": ("amounts", "demand")}.get(
        statement.id, ("values", "water_value")
    )
    said = facts.slots[slot]
    figures = [float(each.value) for each in getattr(said, "pieces", [said]) if hasattr(each, "value")]
    assert figures
    assert set(figures) <= set(facts.series(stem))


@checks("taker.idle")
def it_does_nothing(statement, place):
    assert not any(Facts(statement, place, statement.about.name).quantities)


@checks("taker.runs")
def it_runs_just_then(statement, place):
    party, running = statement.about
    facts = Facts(statement, place, party.name)
    states = facts.states if party.name in facts.system.committed else facts.quantities
    assert facts.places(running) == [n for n, on in enumerate(states) if on]


@checks("taker.cycles")
def it_charges_and_discharges_just_then(statement, place):
    party, spells = statement.about
    facts = Facts(statement, place, party.name)
    for verb, sign in (("charge", -1), ("discharge", 1)):
        assert facts.places(spells[verb]) == [n for n, output in enumerate(facts.quantities) if sign * output > 0]


@checks("taker.profit", "taker.loss", "taker.no-profit")
def that_is_the_profit(statement, place):
    facts = Facts(statement, place, statement.about.name)
    profit, sign = (
        facts.results[f"profit.{facts.name}"].value,
        {"taker.profit": 1, "taker.loss": -1}.get(statement.id, 0),
    )
    assert np.sign(float(profit)) == sign
    assert facts.number("amount") == approx(abs(float(profit)))


@checks("taker.elasticity")
def a_small_rise_in_price_does_that(statement, place):
    facts = Facts(statement, place, statement.about.name)
    rise = Fraction(1, 10**7)
    responses = []
    for way in (1, -1):  # at a corner of the curve, it holds on one side
        [view] = best_for_each(facts.system, {facts.periods[0].name: facts.prices[0] * (1 + way * rise)})
        responses.append((float(view.element(facts.name).value) / facts.quantities[0] - 1) / float(way * rise))
    assert any(each == approx(facts.number("value"), rel=1e-4) for each in responses)
    spending = responses[0] + 1
    assert ("unchanged" if abs(spending) < 1e-4 else "raises" if spending > 0 else "lowers") in facts.words("meaning")


def charted(statement, place):
    view, name = statement.about
    facts = Facts(statement, place, name)
    return facts, facts.place(view)


@checks("taker.chart-chosen")
def the_point_is_the_choice(statement, place):
    facts, n = charted(statement, place)
    assert place.holder.at == approx((facts.quantities[n], float(facts.prices[n])))


@checks("taker.chart-least")
def the_point_is_the_lowest(statement, place):
    facts, n = charted(statement, place)
    output, height = place.holder.at
    assert height == approx(cost(facts.periods[n], facts.name, output) / output)
    assert height <= facts.averages(n).min() + CLOSE


@checks("taker.chart-profit")
def the_area_is_the_profit(statement, place):
    facts, n = charted(statement, place)
    (_, bottom), (width, _), (_, top), _ = place.holder.outline
    assert width * (top - bottom) == approx(facts.gain(n, facts.quantities[n]))
    assert (top > bottom) == (facts.words("result") == "Profit")


@checks("posted.no-load")
def nothing_is_sold(statement, place):
    assert not place.part.setting.system.scenario.loads
    assert sum(symbol.value for key, symbol in place.part.results.items() if key.startswith("output.")) == 0


def alone(price, **data):
    return asking_for_all(data | {"parts": [{"id": "a", "study": "price_taker", "price": price}]})


def unit(price, **keys):
    timing = {"periods": len(price)} if isinstance(price, list) else {}
    return alone(price, generators={"G": {"cost": "800 + 20 P + 0.08 P^2", "capacity": 400} | keys}, **timing)


class Cases:
    """Built when the test asks, since each is solved once to learn what can be asked of it."""

    def __iter__(self):
        yield LIBRARY / "firms" / "price-taker.yaml"
        yield {"generators": {"G": {"marginal_cost": 10}}, "parts": [{"id": "a", "study": "at_price", "price": 20}]}
        yield from (unit(30), unit(15), unit(22, min=120), unit(44, capacity=80), unit(44, output=50))
        yield unit(30, cost="500 + 20 P")
        yield unit(10, cost="20 P")
        yield from (unit(25, commitment=True), unit(36))
        by_lagrange = {"id": "a", "study": "price_taker", "price": [22, 44, 100], "method": "lagrange"}
        plant = {"cost": "800 + 20 P + 0.08 P^2", "min": 50, "capacity": 400}
        buyer = {"utility": "80 Q - 0.5 Q^2", "max": 50}
        yield {"periods": 3, "generators": {"G": plant}, "loads": {"D": buyer}, "parts": [by_lagrange]}
        offers = {"offers": [[50, 10], [50, 25], [100, 50]], "capacity_cost": 3, "emissions": 0.1}
        yield alone(30, generators={"G": offers}, carbon_price=10)
        yield unit([52, 20, 52], commitment={"start_cost": 100})
        yield unit([52, 20, 52], commitment={"start_cost": 100, "min_down": 2})
        yield unit([52, 20, 52], commitment={"start_cost": 800})
        yield from (unit([30, 46, 70, 34], ramp=100), unit([30, 34], ramp=100), unit([30, 200], ramp=100))
        yield unit([60, 60], ramp={"up": 50}, initial_output=100)
        yield unit([40, 60], reservoir={"energy": 200}, ramp=20)
        yield unit([40, 60, 30], reservoir={"energy": 100, "inflow": 50})
        yield unit([21, 40], reservoir={"energy": 100, "inflow": 50})
        yield unit([40, 20], reservoir={"energy": 500, "water_value": 10})
        yield unit([10, 15], reservoir={"energy": 100})
        store = {"power": 10, "energy": 15, "charge_efficiency": 0.9}
        yield from (alone(prices, periods=4, storage={"S": store}) for prices in ([20, 25, 60, 80], [20, 60, 58, 57]))


CASES = Cases()
