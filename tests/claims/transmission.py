"""What is said about the best size of a line: checked by clearing the market at other capacities, and by brute force."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise

import pytest

from checking import SMALL, checks, extra_cost, texts_in, with_load, words_in
from claims.citations import cited_working
from claims.zones import cost_of_load
from support import RELEASED, random_generator, random_load
from workings.derivation.steps import Noted
from workings.derivation.text import Maths
from workings.maths.expr import Relation, symbols_in
from workings.maths.polynomial import Polynomial
from workings.studies.transmission.capacity_sweep import market_at
from workings.studies.transmission.investors import Kind

NUDGE = Fraction(1, 10**8)
GRID = 12


def near(value):
    return pytest.approx(float(value), abs=1e-3, rel=1e-5)


@cache
def cleared(owner, capacity):
    """The market of a decision or of a stretch, with this capacity."""
    if hasattr(owner, "piece"):
        return market_at(owner.piece.market.system, owner.line, capacity)
    return market_at(owner.sweep.closed.system, owner.options.line, capacity)


def hourly(market, stem, name=""):
    return market.ledger(stem, name).value / market.system.hours


def gap(decision, capacity):
    """In the direction of the flow."""
    if decision.options.value_curve:
        return max(0, sum(c * capacity**n for n, c in enumerate(decision.options.value_curve.coefficients)))
    market, total = cleared(decision, capacity), 0
    for view in market.views:
        line = view.period.network.by_name[decision.options.line]
        total += view.period.hours * view.direction(line) * (view.price(line.end).value - view.price(line.start).value)
    return total / market.system.hours


def rent(decision, capacity):
    if decision.options.value_curve:
        return gap(decision, capacity) * capacity
    return hourly(cleared(decision, capacity), "rent", decision.options.line)


def benefit(decision, capacity):
    if decision.kind is Kind.MERCHANT:
        return rent(decision, capacity)
    if decision.options.value_curve:  # Simpson's rule, which is exact for a quadratic
        used = min(capacity, decision.full.value)
        return used * (gap(decision, 0) + 4 * gap(decision, used / 2) + gap(decision, used)) / 6
    market, members = cleared(decision, capacity), decision.options.investor
    if decision.kind is Kind.REGULATED:
        return (
            cleared(decision, Fraction(0)).market.dispatch.optimum.cost - market.market.dispatch.optimum.cost
        ) / market.system.hours
    profits = sum(hourly(market, "profit", name) for name in set(members.generators))
    return profits + rent(decision, capacity) - sum(hourly(market, "payment", name) for name in set(members.loads))


def objective(decision, capacity, cost=None):
    return benefit(decision, capacity) - (decision.cost.value if cost is None else cost) * capacity


def around(capacity):
    return [each for each in (capacity - NUDGE, capacity, capacity + NUDGE) if each >= 0]


def best_near(decision, capacity, cost=None):
    return max(objective(decision, each, cost) for each in around(capacity))


def grid(decision):
    return [decision.full.value * n / GRID for n in range(GRID + 1)]


def margin(decision, capacity, side):
    """What the last unit before a capacity adds (-1), or the first after it (1)."""
    inner, outer = capacity + side * NUDGE, capacity + 2 * side * NUDGE
    return (benefit(decision, outer) - benefit(decision, inner)) / (outer - inner)


def assert_best(decision, capacity, cost=None):
    assert all(objective(decision, each, cost) <= best_near(decision, capacity, cost) + 1e-3 for each in grid(decision))


def is_concave(decision, capacities):
    slopes = [(benefit(decision, b) - benefit(decision, a)) / (b - a) for a, b in pairwise(sorted(set(capacities)))]
    return all(later <= earlier + 1e-9 for earlier, later in pairwise(slopes))


@checks("line.meets_cost", "line.meets_cost_on", "line.first_unit", "line.drops", "line.last_unit", "line.all_but_last")
def the_falling_margin_passes_the_cost(statement, place):
    decision = statement.about
    capacity, cost = decision.capacity.value, decision.cost.value
    assert is_concave(decision, grid(decision))
    if statement.id == "line.first_unit":
        assert margin(decision, 0, 1) <= cost + 1e-4
    elif statement.id.startswith("line.meets_cost"):
        assert margin(decision, capacity, -1) == near(cost)
    else:
        assert margin(decision, capacity, -1) > cost
    if statement.id == "line.drops":
        assert margin(decision, capacity, 1) == near(statement.slots["after"].value)
        assert statement.slots["after"].value <= cost
    if statement.id in ("line.last_unit", "line.all_but_last"):
        the_line_would_carry_that_much(statement, place)
        drops = objective(decision, capacity + NUDGE) < objective(decision, capacity - NUDGE) - 1e-3
        assert drops == (statement.id == "line.all_but_last")


@checks("line.open_beyond")
def more_load_costs_more_than_less_saves(statement, place):
    view = statement.about
    ends = ([cost_of_load(view, bus, side) for side in (-1, 1)] for bus in view.period.network.buses)
    assert any(None in (less, more) or less != near(more) for less, more in ends)


@checks("line.margin_rises")
def the_margin_rises_somewhere(statement, place):
    decision, step = statement.about, Fraction(1, 100)
    inside = (each for piece in decision.stretches for each in (piece.low, piece.low + (piece.high - piece.low) * step))
    tried = [(capacity, side) for capacity in (*inside, decision.full.value) for side in (-1, 1)][1:-1]
    margins = [margin(decision, *each) for each in tried]
    assert any(later > earlier for earlier, later in pairwise(margins))


@checks("line.benefit_jumps")
def the_benefit_jumps_somewhere(statement, place):
    decision = statement.about
    ends = {end for piece in decision.pieces for end in (piece.low, piece.high)}
    near_ends = ([benefit(decision, each) for each in around(end)] for end in sorted(ends))
    assert any(max(each) - min(each) > 1e-3 for each in near_ends)


@checks("line.peak")
def there_is_a_peak(statement, place):
    decision, (_, capacity) = statement.about
    assert max(around(capacity), key=lambda each: objective(decision, each)) == capacity


@checks("line.no_peak")
def no_margin_falls_through_the_cost(statement, place):
    decision = statement.about
    for piece in decision.stretches:
        tried = [(piece.low, 1), ((piece.low + piece.high) / 2, 1), (piece.high, -1)]
        excess = [margin(decision, *each) - decision.cost.value for each in tried]
        assert not any(earlier > 1e-4 and later < -1e-4 for earlier, later in combinations(excess, 2))


@checks("line.short_of", "line.over", "line.price_jumps")
def a_price_jumps(statement, place):
    decision, (_, capacity) = statement.about
    assert_prices_jump(decision, capacity)


@checks("line.by_convention")
def those_are_the_prices_at_the_jump(statement, place):
    point, quoted = statement.about
    assert_prices_jump(point.decision, point.piece.low)
    views = cleared(point.decision, point.piece.low).views
    prices = {view.price(bus).name: view.price(bus).value for view in views for bus in view.period.network.buses}
    assert quoted
    assert all(prices[each.name] == each.value for each in quoted)


@checks("line.idle_gap")
def any_capacity_closes_the_gap(statement, place):
    assert gap(statement.about, Fraction(0)) != 0
    assert gap(statement.about, NUDGE) == 0


def assert_prices_jump(decision, capacity):
    markets = [cleared(decision, each) for each in around(capacity)]
    prices = [[view.price(bus).value for view in each.views for bus in view.period.network.buses] for each in markets]
    assert any(max(same) - min(same) > 1e-4 for same in zip(*prices, strict=True))


@checks("line.gap_jumps")
def the_gap_on_each_side(statement, place):
    decision, slots = statement.about, statement.slots
    assert gap(decision, decision.capacity.value - NUDGE) == near(slots["gap"].value)
    assert gap(decision, decision.capacity.value + NUDGE) == near(slots["after"].value)


@checks("line.nothing")
def nothing_is_best(statement, place):
    decision = statement.about
    assert all(objective(decision, each) <= objective(decision, Fraction(0)) for each in (NUDGE, *grid(decision)))


@checks("line.best")
def no_capacity_does_better(statement, place):
    assert_best(statement.about, statement.about.capacity.value)


@checks("line.best_with")
def it_is_best_and_brings_that(statement, place):
    decision, stem = statement.about
    assert_best(decision, decision.capacity.value)
    statements = place.workings[place.part.question.id].conclusion.statements
    of_a_tie = [each.about for each in statements if each.id.startswith("line.tied")]
    said = {each.id for each in statements if each.about not in of_a_tie}
    nudge = -NUDGE if said & {"line.short_of", "line.gap_jumps"} else NUDGE * ("line.over" in said)
    capacity = decision.capacity.value + nudge
    amount = rent(decision, capacity) if stem == "rent" else objective(decision, capacity)
    before = objective(decision, Fraction(0)) if stem == "gain" else 0
    assert amount - before == near(statement.slots["amount"].value)


@checks("line.tied", "line.tied_up_to")
def a_larger_line_does_as_well(statement, place):
    decision, (_, high) = statement.about
    low = decision.capacity.value
    assert high > low
    assert best_near(decision, high) == near(best_near(decision, low))
    between = (objective(decision, low + (high - low) * n / 7) for n in range(1, 7))
    assert all(each == near(best_near(decision, low)) for each in between) == (statement.id == "line.tied_up_to")


@checks("line.in_full", "line.uncongested", "line.unused", "line.no_flow")
def the_line_would_carry_that_much(statement, place):
    decision = statement.about
    capacity = decision.full.value if statement.id == "line.uncongested" else decision.capacity.value
    if decision.options.value_curve:
        assert gap(decision, capacity) == near(0)
        return
    views = cleared(decision, 2 * capacity + 1).views
    assert max(abs(view.flow(view.period.network.by_name[decision.options.line]).value) for view in views) == capacity


@checks("line.keeps_gap")
def more_capacity_narrows_the_gap(statement, place):
    decision = statement.about
    assert gap(decision, decision.capacity.value) > gap(decision, decision.capacity.value + NUDGE) > 0


@checks("line.leaves_congestion")
def removing_congestion_does_not_pay(statement, place):
    decision = statement.about
    assert objective(decision, decision.full.value) < objective(decision, decision.capacity.value)
    assert benefit(decision, decision.full.value) > benefit(decision, decision.capacity.value)


@checks("line.just_pays")
def the_rent_equals_the_cost(statement, place):
    decision = statement.about
    assert gap(decision, decision.capacity.value) == near(decision.cost.value)
    assert rent(decision, decision.capacity.value) == near(decision.cost.value * decision.capacity.value)


@checks("line.negative_income")
def the_income_is_negative(statement, place):
    assert best_near(statement.about, statement.about.capacity.value) < 0
    assert statement.about.options.investor.loads


def assert_threshold(decision, cost):
    full, step = decision.full.value, Fraction(1, 100)
    assert_best(decision, full, cost - step)
    rivals = [full - full / 10**5, *grid(decision)[:-1], *(piece.low for piece in decision.pieces)]
    rivals += [full * n / 100 for n in range(100)] if len(decision.pieces) > 1 and cost > 0 else []
    assert any(best_near(decision, each, cost + step) > best_near(decision, full, cost + step) for each in rivals)


@checks("line.threshold_at_margin", "line.threshold_rival")
def the_hourly_threshold(statement, place):
    cost = statement.slots["most"].value
    if statement.id == "line.threshold_at_margin":
        decision = statement.about
        assert margin(decision, decision.full.value, -1) == near(cost)
    else:
        decision, rival = statement.about
        assert any(
            objective(decision, each, cost) == near(best_near(decision, decision.full.value, cost))
            for each in around(rival.capacity)
        )
    assert_best(decision, decision.full.value, cost)


@checks("line.threshold")
def the_threshold_cost(statement, place):
    decision, cost = statement.about, statement.slots["cost"].value
    assert_threshold(decision, cost * decision.building.yearly.value / 8760 if decision.building else cost)


@checks("line.never_in_full")
def a_smaller_line_always_does_better(statement, place):
    decision, cost = statement.about, Fraction(1, 100)
    full = decision.full.value
    rivals = [full - full / 10**5, *(piece.low for piece in decision.pieces), *(full * n / 100 for n in range(100))]
    assert any(best_near(decision, each, cost) > best_near(decision, full, cost) for each in rivals if each < full)


def earlier_results(source, place):
    [part] = [part for part in place.solved.parts.values() if source == f"part {part.question.label}"]
    return {key: symbol.value for key, symbol in part.results.items()}


@checks(
    "line.compared", "line.chose", "line.other_cost", "line.to_protect", "line.by_contrast", "line.at_others_expense"
)
def the_earlier_part_chose_that(statement, place):
    decision, built, source = statement.about
    theirs = earlier_results(source, place)
    assert (theirs["capacity"], theirs["uncongested_flow"]) == (built.capacity.value, decision.full.value)
    assert built.gap is None or built.gap.value == theirs["price_gap"]
    if statement.id == "line.compared":
        difference = place.part.results["capacity"].value - theirs["capacity"]
        signs = {"more than": 1, "less than": -1, "the same as": 0}
        assert signs[words_in(statement.slots["more"])] == (difference > 0) - (difference < 0)
    elif statement.id == "line.by_contrast":
        assert bool(theirs["capacity"]) != bool(place.part.results["capacity"].value)
    elif statement.id == "line.at_others_expense":
        ours, ideal, cost = decision.capacity.value, theirs["capacity"], decision.cost.value
        assert (ours > ideal, theirs["hourly_cost"]) == (True, cost)
        saved = [-cleared(decision, each).market.dispatch.optimum.cost for each in (ours, ideal)]
        welfare = (saved[0] - saved[1]) / decision.sweep.closed.system.hours - cost * (ours - ideal)
        assert best_near(decision, ours) - objective(decision, ideal) > max(0, welfare)
    elif statement.id == "line.other_cost":
        assert theirs["hourly_cost"] != place.part.results["hourly_cost"].value
    elif statement.id == "line.to_protect":
        assert margin(decision, theirs["capacity"], 1) > theirs["hourly_cost"]


@checks("line.ranked")
def those_chose_the_least_and_the_most(statement, place):
    earlier, own = statement.about
    sizes = {own.kind.value.who: place.part.results["capacity"].value}
    for built, source in earlier.items():
        theirs = earlier_results(source, place)
        assert theirs["hourly_cost"] == place.part.results["hourly_cost"].value
        sizes[built.kind.value.who] = theirs["capacity"]
    least, middle, most = sorted(sizes, key=sizes.get)
    assert (words_in(statement.slots["least"]), words_in(statement.slots["most"])) == (least, most)
    assert statement.slots["capacity"].value == sizes[least] < sizes[middle] < sizes[most]


@checks("line.free")
def no_cost_is_given(statement, place):
    options = statement.about.options
    assert options.investment is None
    assert options.line is None or statement.about.sweep.closed.system.scenario.lines[options.line].investment is None


@checks("line.worth_the_gap", "line.worth_its_shadow_price")
def what_one_more_unit_is_worth(statement, place):
    decision, pieces = statement.about
    points = [piece.low + (piece.high - piece.low) * n / 3 for piece in pieces for n in (1, 2)]
    is_the_gap = all(margin(decision, each, 1) == near(gap(decision, each)) for each in points)
    assert is_the_gap == (statement.id == "line.worth_the_gap")
    if not is_the_gap:
        assert decision.options.line not in decision.sweep.closed.views[0].period.network.radial


def views_across(stretch, period):
    """The period's view just inside each end of a stretch."""
    capacities = (stretch.piece.low + NUDGE, stretch.piece.high - NUDGE)
    return [cleared(stretch, each).views[0].at(period.name) for each in capacities]


@checks("line.marginal_in_area")
def they_are_marginal_in_the_area(statement, place):
    area = statement.about
    for view in views_across(area.stretch, area.view.period):
        assert {view.price(bus).value for bus in area.buses} == {view.price(area.bus).value}
        inside = [block for block in view.period.blocks_at(area.buses) if is_between_limits(view, block)]
        assert inside == area.marginal


def is_between_limits(view, block):
    return block.low < view.quantity(block).value != block.high


@checks("line.marginal")
def they_are_marginal(statement, place):
    stretch = statement.about
    for view in views_across(stretch, stretch.views[0].period):
        assert sum(is_between_limits(view, block) for block in view.period.blocks) == len(statement.slots["units"])


@checks("line.freed")
def they_leave_their_limits_there(statement, place):
    stretch, freed = statement.about
    for own, block in freed:
        markets = (cleared(stretch, stretch.piece.low + side * NUDGE) for side in (-1, 1))
        assert [is_between_limits(each.views[0].at(own.period.name), block) for each in markets] == [False, True]


@checks("line.room")
def the_line_is_not_full(statement, place):
    stretch, own = statement.about
    _, view = views_across(stretch, own.period)
    assert abs(view.flow(stretch.branch(view)).value) < stretch.branch(view).capacity


@checks("line.no_more_trade")
def one_more_unit_of_trade_saves_nothing(statement, place):
    stretch = statement.about
    market = cleared(stretch, stretch.piece.high)
    view, (sending, receiving) = market.views[0], stretch.ends(stretch.views[0])
    more, less = with_load(view, sending), with_load(view, receiving, -SMALL)
    extra = extra_cost(market.market.dispatch, lambda system: less(more(system)))
    assert extra is None or extra >= 0


@checks("line.direction")
def power_flows_that_way(statement, place):
    stretch, views = statement.about
    for own in views:
        view, _ = views_across(stretch, own.period)
        line = stretch.branch(view)
        ends = (line.start, line.end) if view.flow(line).value > 0 else (line.end, line.start)
        assert ends == (statement.slots["sending"], statement.slots["receiving"])


@checks("line.gap_closes", "line.has_room", "line.other_fills", "line.unit_reaches", "line.price_reaches")
def that_ends_the_stretch(statement, place):
    stretch, own, thing = statement.about

    def distance(view):
        if statement.id == "line.unit_reaches":
            way = 1 if words_in(statement.slots["side"]) == "upper" else -1
            return way * (statement.slots["limit"].value - view.quantity(thing).value)
        if statement.id == "line.price_reaches":
            return abs(view.price(thing.bus).value - thing.marginal(view.quantity(thing).value))
        line = view.period.network.by_name[thing.name]
        if statement.id == "line.other_fills":
            return line.capacity - abs(view.flow(line).value)
        if statement.id == "line.has_room":
            return view.shadow_price(line).value
        return abs(view.price(line.end).value - view.price(line.start).value)

    first, last = map(distance, views_across(stretch, own.period))
    assert last == near(0)
    assert first > last


def formulas_in(working):
    printed = [item.line if isinstance(item, Noted) else item for step in working.steps for item in step.items]
    printed += [piece.content for text, _ in texts_in(working) for piece in text.pieces if isinstance(piece, Maths)]
    cells = (cell for item in printed for row in getattr(item, "rows", ()) for cell in row)
    sides = [side for each in printed if isinstance(each, Relation) for side in (each.right, each.then) if side]
    sides += [each for each in (*printed, *cells) if hasattr(each, "operator") or hasattr(each, "amount")]
    return [Polynomial.of(side) for side in sides if all(leaf.name.letter == "F" for leaf in symbols_in(side))]


@checks("line.cited_gap", "line.cited_gaps", "line.cited_benefit")
def that_part_found_the_formulas(statement, place):
    source, formulas = statement.about
    printed = formulas_in(cited_working(source, place))
    assert all(Polynomial.of(formula) in printed for formula in formulas)


@checks("line.mark_on_margin")
def the_point_is_on_the_margin(statement, place):
    decision, (x, y) = statement.about, place.holder.at
    assert x == near(decision.capacity.value)
    assert any(margin(decision, decision.capacity.value, side) == near(y) for side in ((-1, 1) if x else (1,)))


@checks("line.mark_at_top")
def the_point_is_the_top(statement, place):
    decision, (x, y) = statement.about, place.holder.at
    assert x == near(decision.capacity.value)
    assert y == near(best_near(decision, decision.capacity.value) - objective(decision, Fraction(0)))


@checks("line.shaded")
def the_area_is_the_objective(statement, place):
    decision, outline = statement.about, place.holder.outline
    area = sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairwise([*outline, outline[0]])) / 2
    assert abs(area) == pytest.approx(float(best_near(decision, decision.capacity.value)), rel=2e-3, abs=1e-3)


def random_sizing(seed):
    """A line between two buses or in a loop, sized by one or more investors, with any kind of unit and load."""
    rng = random.Random(seed)
    count, is_timed = rng.choice([2, 2, 2, 3, 3]), rng.random() < 0.2
    lines = {"1-2": {}}
    if count == 3:
        lines |= {"2-3": {"capacity": rng.choice([None, 40])}} | rng.choice([{}, {"1-3": {"reactance": 2}}])
    generators = {
        f"G{n}": random_generator(rng, True) | {"bus": n % count + 1, "min": 0} for n in range(rng.randint(1, 3))
    }
    generators |= {f"peak{n}": {"bus": n, "marginal_cost": f"{35 + 5 * n} + 0.1 P"} for n in range(1, count + 1)}
    loads = {
        "town": {"bus": 2, "demand": [rng.choice([20, 60]), 150] if is_timed else 150},
        "works": random_load(rng, True) | {"bus": rng.randint(1, count)},
    }
    investors = ["merchant", "regulated", {"generators": ["G0"], "loads": ["town"]}, {"generators": ["peak2"]}]
    parts = [
        {"id": f"p{n}", "study": "transmission", "line": "1-2", "investor": investor}
        | rng.choice([{}, {"investment": {"per_year": 8760 * rng.choice([2, 10, 25])}}])
        | rng.choice([{}, {}, {"find": ["capacity"]}])
        for n, investor in enumerate(rng.sample(investors, rng.choice([1, 1, 2])))
    ]
    case = {
        "buses": list(range(1, count + 1)),
        "lines": lines,
        "generators": generators,
        "loads": loads,
        "parts": parts,
    }
    case |= rng.choice([{}, {}, {}, {"flow_model": "transport"}, {"price_rule": "next"}])
    return case | ({"periods": {"night": 8, "day": 16}} if is_timed else {})


def given_curve(curve, investor):
    part = {"study": "transmission", "value_curve": curve, "investor": investor}
    return {"parts": [part | {"investment": {"per_year": 8760 * 16}}]}


def two_buses(investor, cheap, dear):
    generators = {"A": cheap | {"bus": 1}, "B": dear | {"bus": 2}}
    part = {"id": "a", "study": "transmission", "line": "1-2", "investor": investor, "investment": {"per_year": 87600}}
    market = {"buses": [1, 2], "lines": {"1-2": {}}, "generators": generators}
    return market | {"loads": {"town": {"bus": 2, "demand": 100}}, "parts": [part]}


def stepped_loop(offers):
    """B is cheap, and more capacity on line 2-3 lets it displace the offers of A one by one."""
    generators = {"A": {"bus": 1, "offers": offers}, "B": {"bus": 3, "marginal_cost": 10}}
    return {
        "buses": [1, 2, 3],
        "lines": {"1-2": {}, "1-3": {}, "2-3": {}},
        "generators": generators | {"C": {"bus": 2, "marginal_cost": 90}},
        "loads": {"town": {"bus": 1, "demand": 150}, "works": {"bus": 2, "demand": 100}},
        "parts": [{"study": "transmission", "line": "2-3", "investor": "merchant"}],
    }


MANY_STEPS = [[30, 20], [30, 24], [30, 28], [30, 32], [30, 36], [200, 40]]
FLAT = {"marginal_cost": 20}, {"marginal_cost": 50}


LEVEL_AT_COST = two_buses("regulated", {"offers": [[40, 20], [30, 40], [50, 45]]}, FLAT[1])
TWO_PEAKS = two_buses("merchant", {"offers": [[40, 20], [40, 30], [50, 45]]}, FLAT[1])


def just_enough(size):
    """With a cheap plant of 300 MW, an unlimited line leaves nothing marginal."""
    return {
        "buses": [1, 2],
        "lines": {"1-2": {"investment": {"per_year": 17520}}},
        "generators": {"A": {"bus": 1, "marginal_cost": 12, "capacity": size}, "B": {"bus": 2, "marginal_cost": 45}},
        "loads": {"D": {"bus": 2, "demand": 300}},
        "parts": [{"study": "transmission", "line": "1-2", "investor": "merchant"}],
    }


CASES = [
    just_enough(300),
    LEVEL_AT_COST,
    TWO_PEAKS,
    two_buses("merchant", *FLAT),
    two_buses({"generators": ["B"]}, {"offers": [[50, 20], [100, 30]]}, FLAT[1]),
    two_buses("regulated", *FLAT[::-1]),
    two_buses("regulated", {"marginal_cost": 50}, {"offers": [[100, 20], [100, 60]]}),
    two_buses({"loads": ["town"]}, {"offers": [[60, 20], [40, 30], [50, 40]]}, FLAT[1]),
    stepped_loop(MANY_STEPS),
    random_sizing(1407),
    RELEASED / "investment/interconnector.yaml",
    RELEASED / "investment/two-regions.yaml",
    given_curve("15 + F - 0.1 F^2", "regulated"),
    given_curve("20 - 0.001 F^2", "merchant"),
    *map(random_sizing, (0, 4, 6, 8, 10, 23, 43, 56)),
]
