"""Ramp limits, which tie a unit's output to that of the period before."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Table, Worked, headed, left_out, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Relation, Symbol, Value, figure, magnitude, symbol, total
from workings.maths.tolerance import is_same
from workings.optimum.constraints import operating_constraints
from workings.optimum.constraints.ramps import RAMP, Ramps
from workings.optimum.market import Market
from workings.optimum.pricing import spans_of
from workings.optimum.programme import Key, Span
from workings.studies.market.features.base import Feature
from workings.studies.market.features.stated_switching import stated_ramps
from workings.studies.market.steps import rows
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.penalty import local_price
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.price_range import tabulate_ranges
from workings.studies.market.steps.relaxation import same_dispatch
from workings.studies.market.view import MOST_PERIODS_IN_FULL, View
from workings.studies.standings import LimitKind, Standing, Thing
from workings.system.ramping import RampLimits, output_before, ramp_limits
from workings.system.system import Period, System

TOO_STEEP = Claim(
    "ramps.too-steep",
    "{units:This change of output breaks its ramp limit|These changes of output break their ramp limits}.",
    when="in the trial, each change in the table is more than its limit",
)
WITHIN = Claim(
    "ramps.within",
    "{which} change of output is within its ramp limit.",
    when="no unit's output changes by more than it may",
)
AT_LIMIT = Claim(
    "ramps.at-limit",
    "These changes of output are at their ramp limits, and the rest are within theirs.",
    when="the changes in the table, and no others, equal their limits",
)
JUST_MET = Claim(
    "ramps.just-met",
    "But {units} {units:is|are} exactly at the limit, and cannot follow every change of load, so being marginal does not fix the price in {periods}.",
    when="each of those units has a change of output that equals its limit, and in each of those periods the price has a range though something is between its limits",
)
BINDS = Claim(
    "ramps.binds",
    "The ramp limit of {unit} binds going into {periods}.",
    when="a tighter limit into any of those periods would cost more",
)
OVERSTATED = Claim(
    "ramps.overstated",
    "Other limits are reached too, so {prices:sym} {prices:is|are} not unique. The {prices:value|values} taken below {prices:supports|support} the dispatch, but one more {unit} on {prices:that limit|any one of those limits} alone would save less.",
    when="easing each of those limits alone saves less than its shadow price",
)
PRICE_BELOW = Claim(
    "ramps.price-below",
    "So the price in {period:period}, {price}, is below the marginal cost of {unit}, {cost}: more output in that period lets it run higher in {other:period} too, which earns back the difference of {gap}.",
    when="the unit is part-loaded, its ramp limit holds it down in the other period, and that is worth the whole gap",
)
PRICE_ABOVE = Claim(
    "ramps.price-above",
    "So the price in {period:period}, {price}, is above the marginal cost of {unit}, {cost}: more output in that period forces it to run higher in {other:period} too, which costs {gap}.",
    when="the unit is part-loaded, its ramp limit holds it up in the other period, and that costs the whole gap",
)


class Move(NamedTuple):
    """The change in a unit's output into a period, with its limit in the direction that it takes."""

    name: str
    view: View
    way: int  # 1 for the limit on a rise, and -1 on a fall
    limit: Number
    rate: Fraction | None  # per hour

    @property
    def earlier(self) -> View | None:
        return self.view.earlier

    @property
    def key(self) -> Key:
        return rows.key_in(self.view, RAMP, self.name)

    @property
    def change(self) -> Symbol:
        return _change(self.view, self.name)

    @property
    def most(self) -> Expr:
        """The limit, as the rate times the hours unless a start or a stop has its own."""
        hours = self.view.period.hours
        if hours == 1 or self.rate is None or self.rate * hours != self.limit.value:
            return self.limit
        return Number(self.rate) * Number(hours)

    @property
    def worked_limit(self) -> Worked | Number:
        if self.most is self.limit:
            return self.limit
        return Worked(self.view.symbol("ΔP", self.name, "max", unit=self.limit.unit).equal_to(self.most))

    @property
    def price(self) -> Symbol | None:
        """None unless the unit is at its ramp limit."""
        return rows.shadow_price(self.view, self.key)


def _before(view: View, name: str) -> Expr:
    if view.earlier:
        return view.earlier.element(name)
    return view.power(output_before(view.dispatch.system, name, view.period))


def _change(view: View, name: str) -> Symbol:
    return view.symbol("ΔP", name, unit=view.units.power).equal_to(view.element(name) - _before(view, name))


def _moves(views: Sequence[View], system: System | None = None) -> Iterator[Move]:
    """Those that have a limit. `system` is the one that has the ramp limits, if these views' own does not."""
    system = system or views[0].dispatch.system
    for name in system.scenario.generators:
        for view in views:
            period = system.period(view.period.name)
            limits, ramp = ramp_limits(system, name, period), period.scenario.generators[name].ramps
            if ramp is None or limits == RampLimits():
                continue
            way = _way(_change(view, name).value, limits)
            if (limit := limits.towards(way)) is not None:
                yield Move(name, view, way, view.power(limit), ramp.up if way > 0 else ramp.down)


def _way(change: Value, limits: RampLimits) -> int:
    """With no change, towards the tighter limit."""
    if not is_same(change, Fraction(0)):
        return 1 if change > 0 else -1
    return -1 if limits.rise is None or (limits.fall is not None and limits.fall < limits.rise) else 1


class RampsFeature(Feature):
    constraint = Ramps()
    statement = "Outputs can change only so fast."
    limits = {
        RAMP: "the shadow price {letter:sym} of each ramp limit that more output would tighten, less that of any that it would ease"
    }
    ignored_as = "the ramp limits"

    def constraints(self, system: System, periods: Sequence[Period]) -> Iterator[Relation]:
        return stated_ramps(system, periods)

    def states(self, view: View) -> Iterator[tuple[Thing, Standing]]:
        for move in _moves([view]):
            limit = Thing(f"the ramp limit of {move.name}", LimitKind.RAMP, move.name)
            yield limit, Standing.of_limit(move.price and move.price.value)

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterator[Text]:
        stems, binding = {entry.stem for entry in asked}, [m for m in _moves(views) if m.price and m.price.value]
        if not binding or stems.isdisjoint(("output", "price")):
            return
        own = [move for move in binding if move.name == binding[0].name]
        verdict = BINDS(own, unit=party(own[0].name), periods=periods([move.view for move in own]))
        if "price" in stems and not market.posted and len(views) <= MOST_PERIODS_IN_FULL:
            # Where another limit holds the unit too, a MW of ramp is not worth the gap, so it does not explain it.
            overstated = {move.key for move in _overstated(views)}
            causes = (move for move in own if move.earlier and move.key not in overstated)
            gaps = (_price_gap(move, view) for move in causes for view in (move.earlier, move.view) if view)
            verdict += next(filter(None, gaps), Text())
        yield verdict

    def open(self, sheet: Sheet, views: Sequence[View]) -> None:
        if sheet.first_time("ramps"):
            reason = "A ramp limit ties a unit's output to that of the period before. Where it binds, the two periods must be solved together; elsewhere it has no effect."
            if len(views) == 1:
                reason = "A ramp limit keeps a unit's output within reach of its initial output."
            sheet.principle("ramps", reason, aim="Solve together any periods that a ramp limit ties")

    def shapes(self, view: View) -> bool:
        """A limit into the first period ties it to no other."""
        return not view.earlier and bool(self.tied([view]))

    def tied(self, views: Sequence[View]) -> Collection[str]:
        reached = {move.view.period.name for move in _moves(views) if move.price}
        return () if reached and self._is_only_met(views[0]) else reached

    def _is_only_met(self, view: View) -> bool:
        """Whether each period cleared on its own gives the same outputs and prices, though a limit is reached."""
        whole = view.dispatch
        views = [view.at(period.name) for period in whole.system.periods]
        if len(operating_constraints(whole.system)) > 1 or not all(each.has_one_zone for each in views):
            return False
        if any(move.price.value for move in _moves(views) if move.price):
            return False
        apart = same_dispatch(self.constraint.lifted(whole.system), whole)
        # With nothing marginal, a period's own working finds the ends of its range, so they must be the true ones.
        return apart is not None and all(
            _has_marginal(each) or _price_range(each) == _price_range(replace(each, dispatch=apart)) for each in views
        )

    def show_breach(self, sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> None:
        moves = _moves(trial[1:] if trial[0].earlier else trial, views[0].dispatch.system)
        if steep := [move for move in moves if magnitude(move.change.value) > move.limit.value]:
            reason = TOO_STEEP(steep, units=[party(move.name) for move in steep])
            sheet.decision(
                "ramp-breaches", reason, _table(steep), aim="Compare each change of output with its ramp limit"
            )

    def introduce(self, sheet: Sheet, views: Sequence[View]) -> None:
        if not self.tied(views):
            return
        reason, letter, unit = Text(), symbol(RAMP.letter), views[0].units.power_unit
        overstated = _overstated(views)
        if sheet.first_time("ramp shadow price"):
            meaning = Text() if overstated else say(": what one more {unit} of ramp would save", unit=unit)
            words = "Let {price:sym} be the shadow price of a unit's ramp limit into a period{meaning}."
            reason = say(words, price=letter, meaning=meaning)
            if len({view.period.hours for view in views}) > 1:
                reason += say("It is per hour of that period, so in the period before it is scaled by the ratio of their hours.")  # fmt: skip
        if overstated:
            reason += OVERSTATED(overstated, prices=[m.price for m in overstated if m.price], unit=unit)
        if reason:
            sheet.set_up("ramp-price", reason)

    def limit_name(self, view: View, key: Key, side: int) -> Text:
        if key.kind != RAMP:
            return Text()
        is_switch = view.dispatch.system.switch(key.name, view.period) == side
        kind = (
            ("start-up ramp" if is_switch else "ramp-up")
            if side > 0
            else "shut-down ramp"
            if is_switch
            else "ramp-down"
        )
        when = say(" into {period:period}", period=key.period) if key.period else Text()
        return say("the {kind} limit of {unit}{when}", kind=say(kind), unit=party(key.name), when=when)

    def add_conditions(self, conditions: Conditions, views: Sequence[View]) -> None:
        for move in _moves(views):
            words = rows.LimitWords(
                f"ramp.{move.name}@{move.view.period.name}",
                say("A unit at its ramp limit changes its output by exactly that limit."),
                say(
                    "Take the shadow price of the ramp limit of {unit} into {period} as zero: it is only just reached.",
                    unit=party(move.name),
                    period=periods([move.view]),
                ),
                is_last=True,
            )
            rows.hold_limit(conditions, move.view, move.key, move.limit.unit, words)
            if move.price and move.earlier:
                conditions.physical[-1] = replace(conditions.physical[-1], right=move.most)
            elif move.price:
                output, reached = (
                    rows.limited_sum(move.view, move.key),
                    _before(move.view, move.name) + move.way * move.most,
                )
                conditions.physical[-1] = replace(conditions.physical[-1], left=output, right=reached)

    def close(self, sheet: Sheet, views: Sequence[View], is_tabulated: bool) -> None:
        moves = list(_moves(views))
        is_held = is_tabulated or bool(self.tied(views))
        binding = [move for move in moves if move.price and is_held]
        slack = [move for move in moves if not (move.price and is_held)]
        listed = binding if is_tabulated else [move for move in slack if move.change.value]
        if is_tabulated and binding:
            reason = AT_LIMIT((views, binding))
            if any(isinstance(_worked_price(move), Worked) for move in binding[:MOST_ROWS]):
                reason += say("Where one limit alone keeps a part-loaded unit's marginal cost from the price, the gap is its shadow price.")  # fmt: skip
        elif slack:
            reason = WITHIN(views, which=say("every other" if binding else "every"))
        else:
            return
        met = [move for move in slack if move.price]
        opened = [view for view in views if met and _has_marginal(view) and _price_range(view)]
        if opened:
            units = [party(name) for name in dict.fromkeys(move.name for move in met)]
            reason += JUST_MET((views, met, opened), units=units, periods=periods(opened))
        sheet.check(
            "check-ramps",
            reason,
            *([_table(listed)] if listed else []),
            aim="Compare each change of output with its ramp limit",
        )
        tabulate_ranges(sheet, opened, views[0].period.network.buses)


def _overstated(views: Sequence[View]) -> list[Move]:
    """Those for which a smaller shadow price would also support the dispatch."""
    optimum, binding = views[0].dispatch.optimum, {m.key: m for m in _moves(views) if m.price and m.price.value}
    if not binding or not optimum.is_exact or optimum.programme.curves:
        return []
    spans = spans_of(optimum.programme, optimum.values, binding)
    prices = optimum.prices.of_rows
    return [move for key, move in binding.items() if spans[key][prices[key] < 0] != prices[key]]


def _has_marginal(view: View) -> bool:
    return any(map(view.is_free, view.period.blocks))


def _price_range(view: View) -> Span | None:
    """Of a period with one price."""
    return view.price_range(view.period.network.buses[0])


def _table(moves: Sequence[Move]) -> Table:
    units = moves[0].view.units
    head = ["Unit", "Into period", headed("Change", units.power), headed("Limit", units.power)]
    cells = (
        [party(m.name), m.view.period.name, Worked(m.change), m.worked_limit, _worked_price(m)]
        for m in moves[:MOST_ROWS]
    )
    return table([*head, headed("Shadow price", units.price)], cells, caption=left_out(len(moves)))


def _worked_price(move: Move) -> Worked | Symbol | None:
    """As the gap between the price and the unit's marginal cost, at an end of the move where another sets the price."""
    if not move.price:
        return None
    for view in filter(None, (move.earlier, move.view)):
        free = filter(view.is_free, view.period.blocks)
        extras = {
            block: [cost.row for cost in rows.opportunity_costs(view, block) if cost.term.value] for block in free
        }
        for block, own in extras.items():
            if own == [move.key] and view.has_one_zone and not all(extras.values()):
                gap = local_price(view, block) - view.marginal_at(block, view.quantity(block))
                if gap.value < 0:
                    gap = view.marginal_at(block, view.quantity(block)) - local_price(view, block)
                if gap.value == move.price.value:
                    return Worked(move.price.equal_to(gap))
    return move.price


def _price_gap(move: Move, view: View) -> Text:
    """Why the price at one end of a move is not the unit's marginal cost, if this ramp limit is the whole cause."""
    for block in filter(view.is_free, view.period.blocks_of(move.name)):
        extras = [cost for cost in rows.opportunity_costs(view, block) if cost.term.value]
        if [cost.row for cost in extras] == [move.key] and not view.period.scenario.loss_formula:
            gap = total(cost.term for cost in extras)
            other = move.earlier if view is move.view and move.earlier else move.view
            return (PRICE_ABOVE if gap.value > 0 else PRICE_BELOW)(
                (move, view, other),
                period=view.period.name,
                price=view.price(block.bus),
                unit=party(move.name),
                cost=figure(view.marginal_at(block, view.quantity(block)), view.units.price),
                other=other.period.name,
                gap=figure(gap if gap.value > 0 else -gap, view.units.price),
            )
    return Text()
