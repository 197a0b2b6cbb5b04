"""A state is the set of units that are on. Each is dispatched and costed in each period on its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations

from workings.case.schema.elements import Generator
from workings.derivation.mentions import party
from workings.derivation.steps import Worked, headed
from workings.derivation.text import Text, joined, plain, say
from workings.maths.expr import Expr, Number, Symbol, Value, figure, symbol, total
from workings.maths.units import Unit
from workings.optimum.constraints import constraints_of
from workings.optimum.constraints.base import Constraint
from workings.optimum.constraints.ramps import Ramps
from workings.optimum.constraints.reservoirs import Reservoirs
from workings.optimum.constraints.storage import Storage
from workings.optimum.programme import ZERO
from workings.studies.market.steps.enumeration import block_cost, reserve_costs
from workings.studies.market.steps.period_tables import Row, amounts
from workings.studies.market.steps.schedules import Off, Schedule, dispatched, held, running_cost
from workings.studies.market.view import View, subject
from workings.system.blocks import Block, Role
from workings.system.ramping import periods_owed
from workings.system.system import Period, System

_MOST_TERMS = 6  # in a cell, where a square counts twice; beyond this each party's cost is one figure


def is_sheddable(period: Period, block: Block) -> bool:
    """Whether it is a fixed demand that may be shed at its value of lost load."""
    return block.role is Role.LOAD and period.scenario.loads[block.name].lost_load_value is not None


def _value_of_all_load(period: Period) -> Fraction:
    """Per hour. Adding it turns the value of the load that is served into the cost of the load that is shed."""
    return sum((b.intercept * (b.high or ZERO) for b in period.blocks if is_sheddable(period, b)), ZERO)


def shed(view: View, block: Block) -> Symbol:
    unserved = view.power(block.high or ZERO) - figure(view.quantity(block))
    return view.symbol("Shed", block.name, unit=view.units.power).equal_to(unserved)


def _costs_by_party(view: View) -> dict[str, list[Expr]]:
    """The empty name has any spot trade and reserve."""
    period, costs = view.period, dict[str, list[Expr]]()
    for name in dict.fromkeys(block.name for block in period.blocks):
        terms = costs[name] = []
        if name in period.scenario.generators:
            terms.append(Number(period.fixed_cost(name), view.units.money_rate))
        for block in period.blocks_of(name):
            if is_sheddable(period, block):
                terms.append(view.rate(block.intercept) * figure(shed(view, block)))
            else:
                terms += block_cost(view, block)
    costs.setdefault("", []).extend(reserve_costs(view))
    return costs


def units_on(system: System, off: Off) -> list[str]:
    return [name for name in system.committed if name not in off]


def state_name(system: System, off: Off) -> Text:
    """`A + B`."""
    pieces = [piece for name in units_on(system, off) for piece in (plain(" + "), party(name))]
    return joined(pieces[1:]) or say("none")


def state_symbol(letter: str, system: System, period: Period, off: Off) -> Symbol:
    return symbol(letter, period.tag, "+".join(units_on(system, off)) or "none", unit=system.units.money)


@dataclass(frozen=True)
class Costed:
    """A state in one period, with its dispatch."""

    view: View

    @property
    def period(self) -> Period:
        return self.view.period

    @property
    def off(self) -> Off:
        return self.period.off

    @cached_property
    def terms_by_party(self) -> dict[str, list[Expr]]:
        """Of the cost in an hour, for each party that has any."""
        costs = ((name, [term for term in own if term.value]) for name, own in _costs_by_party(self.view).items())
        return {name: own for name, own in costs if own}

    @property
    def terms(self) -> list[list[Expr]]:
        return list(self.terms_by_party.values())

    @property
    def is_written_out(self) -> bool:
        """Whether `hourly` has room for every term."""
        squares = sum(bool(block.slope and self.view.quantity(block).value) for block in self.period.blocks)
        return sum(map(len, self.terms)) + squares <= _MOST_TERMS or len(self.terms) == 1

    @cached_property
    def hourly(self) -> Symbol:
        system = self.view.dispatch.system
        parts = (total(own) if self.is_written_out else figure(total(own)) for own in self.terms)
        line = replace(state_symbol("C", system, self.period, self.off), unit=system.units.money_rate)
        return line.equal_to(total(parts))

    @property
    def over_period(self) -> Expr:
        return self.period.hours * figure(self.hourly)

    @cached_property
    def cost(self) -> Value:
        return self.period.hours * self.hourly.value

    @property
    def cells(self) -> Row:
        """Under `cost_heads`."""
        return [self.outputs, Worked(self.hourly)]

    @property
    def outputs(self) -> Text:
        view, traded = self.view, dict[Text | str, Symbol]()
        for block in self.period.blocks:
            if is_sheddable(self.period, block):
                traded[say("{load} sheds", load=party(block.name))] = shed(view, block)
            else:
                traded[block.name or subject(block)] = view.element(block.name) if block.name else view.quantity(block)
        return amounts((who, amount) for who, amount in traded.items() if amount.value)


def _has_buyers(system: System) -> bool:
    blocks = ((period, block) for period in system.periods for block in period.blocks)
    return any(block.sign < 0 and not block.is_store and not is_sheddable(period, block) for period, block in blocks)


def cost_heads(system: System) -> list[str]:
    cost = "Cost less value" if _has_buyers(system) else "Running cost"
    return [headed("Dispatch", system.units.power), headed(cost, system.units.money_rate)]


def cost_notes(system: System) -> Text:
    """What counts as a cost besides the units' own."""
    notes = Text()
    if any(map(_value_of_all_load, system.periods)):
        notes += say("Load that is shed costs its value of lost load.")
    if _has_buyers(system):
        notes += say("The value of any sale or flexible demand counts as a negative cost.")
    if any(offer.price for period in system.periods for offer in period.reserve_offers.values()):
        notes += say("Reserve costs its offer.")
    return notes


def linking(system: System) -> list[Constraint]:
    """The constraints that tie one period's dispatch to another's."""
    return [each for each in constraints_of(system) if each.links_dispatch and len(system.periods) > 1]


def link_words(system: System) -> list[Text]:
    words = {Ramps: "the ramp limits", Storage: "the levels of the stores", Reservoirs: "the limit on the water"}
    if len(system.scenario.storage) == 1:
        words[Storage] = "the level of the store"
    return [say(words.get(type(each), "the emissions cap")) for each in linking(system)]


def _unlinked(system: System, period: Period) -> Period:
    """With no limit that reaches into another period, so that its cost is a lower bound.

    Ramps from the initial output involve the first period alone, and stay.
    """
    if not linking(system):
        return period
    lifted = {"reservoir": None} | ({"ramp": None} if system.before(period) else {})
    return period.with_generators(period.scenario.generators, **lifted).with_scenario(storage={}, emissions_cap=None)


def _is_plainly_infeasible(period: Period) -> bool:
    """By the totals alone, which saves a solve."""
    load = period.fixed_demand
    for sign in (1, -1):
        ends = [(block.sign, block.high if block.sign == sign else block.low) for block in period.blocks]
        if (
            all(end is not None for _, end in ends)
            and sign * (sum(way * (end or ZERO) for way, end in ends) - load) < 0
        ):
            return True
    return False


def try_state(system: System, period: Period, off: Off) -> Costed | None:
    """None if it cannot meet the load."""
    alone = _unlinked(system, period).without_units(off)
    views = [] if _is_plainly_infeasible(alone) else dispatched(System((alone,)))
    if not views:
        return None
    costed = Costed(views[0])
    by_solver = running_cost(views[0].dispatch) / period.hours + _value_of_all_load(period)
    costed.hourly.given(by_solver).equal_to(costed.hourly.value)
    return costed


def try_schedule(system: System, schedule: Schedule) -> list[Costed]:
    """Dispatched as a whole, with every limit. Empty if it cannot meet the load."""
    return [Costed(view) for view in dispatched(held(system, schedule))]


def all_states(system: System) -> list[Off]:
    """Those with the fewest units on come first."""
    names = list(system.committed)
    return [frozenset(names).difference(on) for size in range(len(names) + 1) for on in combinations(names, size)]


def feasible_states(system: System, period: Period) -> dict[Off, Costed]:
    """Those that can meet the load, and that leave alone each unit which must still keep its initial state."""
    bound = {name for name in system.committed if period in periods_owed(system, name)}
    allowed = (off for off in all_states(system) if bound.isdisjoint(off ^ system.initially_off))
    return {off: costed for off in allowed if (costed := try_state(system, period, off))}


def switch_costs(period: Period, before: Off, after: Off) -> list[Fraction]:
    """Of each start and stop as this period opens, if it costs anything."""
    switched = ((name, unit.commitment) for name, unit in period.scenario.generators.items() if name in before ^ after)
    costs = (rules.stop_cost if name in after else rules.start_cost for name, rules in switched if rules)
    return list(filter(None, costs))


def schedule_cost(system: System, path: Sequence[Costed], label: str) -> Symbol:
    """The running cost of each period, and then that of all the starts and stops."""
    befores = [system.initially_off, *(each.off for each in path)]
    switches = [
        cost for each, was in zip(path, befores, strict=False) for cost in switch_costs(each.period, was, each.off)
    ]
    money = system.units.money
    running, switching = total(each.over_period for each in path), total(Number(cost, money) for cost in switches)
    return symbol("C", label, unit=money).equal_to(figure(running, money) + figure(switching, money))


def _ends(unit: Generator, power: Unit) -> tuple[Number, Number] | None:
    if unit.output is not None:
        return Number(unit.output, power), Number(unit.output, power)
    if unit.limit is None:
        return None
    offered = total(Number(size, power) for size, _ in unit.offers or ())
    return Number(unit.min, power), Number(unit.limit, power) if unit.limit == unit.capacity else figure(offered, power)


def output_range(system: System, off: Off) -> tuple[Expr, Expr] | None:
    """The least and the most that the generators can give. None if that is unlimited, or differs between periods."""
    first, *later = (
        [_ends(unit, system.units.power) for name, unit in period.scenario.generators.items() if name not in off]
        for period in system.periods
    )
    if None in first or any(each != first for each in later):
        return None
    ends = list(filter(None, first))
    return total(least for least, _ in ends), total(most for _, most in ends)
