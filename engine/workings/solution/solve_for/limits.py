"""The limits that a solution may reach as a datum moves: where a result jumps, or the case becomes impossible."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from workings.derivation.mentions import lines, party
from workings.derivation.text import Text, named_periods, say, sentences
from workings.maths.expr import Expr, lift, total
from workings.optimum.constraints.build import IN_USE, ROOM
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.programme import Key
from workings.studies.base import Outcome
from workings.studies.market.features import features_of
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.steps.building import Size, available, capacity, running_margin, size_of
from workings.studies.market.steps.recovery import Recovery
from workings.studies.market.steps.rows import full_margin, limited_sum, shadow_price, variable
from workings.studies.market.view import View, subject
from workings.system.blocks import Block, Role
from workings.system.system import System


class Limit(NamedTuple):
    quantity: Expr
    bound: Expr
    words: Text  # a clause for their meeting: `A reaches its maximum`
    is_physical: bool = True  # or else it is a price that meets a cost

    def during(self, period: str) -> "Limit":
        when = say("in {period}", period=named_periods([period])) if period else Text()
        return self._replace(words=self.words + when)


def limits_of(outcome: Outcome, system: System) -> dict[Hashable, Limit]:
    """Keyed by their words, which do not depend on the data."""
    if not outcome.is_hand_sized:
        return {}
    found = list(_of_market(outcome)) if isinstance(outcome, MarketOutcome) else []
    return {limit.words: limit for limit in (*_of_results(outcome, system, is_market=bool(found)), *found)}


def _of_market(outcome: MarketOutcome) -> Iterator[Limit]:
    for view in outcome.views:
        of_blocks = (limit for block in view.period.blocks for limit in _of_block(view, block))
        yield from (limit.during(view.period.name) for limit in (*of_blocks, *_of_lines(view)))
    first = outcome.views[0]
    programme = first.dispatch.optimum.programme
    for name in outcome.system.candidates:
        yield from _of_candidate(outcome.views, name)
    for key in programme.variables:
        if (key in programme.rows or key.kind == LEVEL) and key.kind not in (IN_USE, ROOM):
            yield from _of_feature(first.at(key.period) if key.period else first, key)


def _of_block(view: View, block: Block) -> Iterator[Limit]:
    who, quantity = subject(block), view.quantity(block)
    if view.is_free(block):
        amounts = {Role.GENERATOR: "the output of {who}", Role.LOAD: "the demand of {who}"}
        what = say("{who}" if block.step else amounts.get(block.role, "{who}"), who=who)
        words = "{what} falls to its minimum" if block.low else "{what} falls to zero"
        yield Limit(quantity, view.power(block.low), say(words, what=what))
        if block.name in view.dispatch.system.candidates:
            yield Limit(quantity, available(view, block.name), say("{who} becomes full", who=who))
        elif block.high is not None:
            yield Limit(quantity, view.power(block.high), say("{who} reaches its maximum", who=who))
    elif not block.is_pinned:
        is_built = block.name in view.dispatch.system.candidates
        margin = running_margin(view, block, quantity) if is_built else full_margin(view, block)
        is_plain = margin.value == view.marginal_at(block, quantity).value
        words = "the price meets the marginal {measure} of {who}" + ("" if is_plain else ", with its opportunity cost")
        measure = say("cost" if block.sign > 0 else "value")
        yield Limit(view.price(block.bus), margin, say(words, measure=measure, who=who), is_physical=False)


def _of_candidate(views: Sequence[View], name: str) -> Iterator[Limit]:
    first, who = views[0], party(name)
    size, most = capacity(first, name), first.dispatch.system.candidates[name].max
    if size_of(first, name) is not Size.CHOSEN:
        plant = Recovery(views, name)
        earned = total(rent.definition or rent for rent in plant.by_period)
        words = say("the rents of {who} just pay for it", who=who)
        yield Limit(earned, plant.cost.definition or plant.cost, words, is_physical=False)
        return
    yield Limit(size, lift(0), say("the capacity of {who} falls to zero", who=who))
    if most is not None:
        yield Limit(size, first.power(most), say("the capacity of {who} reaches its max", who=who))


def _of_lines(view: View) -> Iterator[Limit]:
    for line in view.period.network.branches:
        if line.capacity is None or line.forced is not None:
            continue
        flow, name = view.flow(line), lines(line.name)
        if line not in view.full_lines:
            bound = view.power(line.capacity if flow.value >= 0 else -line.capacity)
            yield Limit(flow, bound, say("{line} becomes full", line=name))
        else:
            words = say("the shadow price of {line} falls to zero", line=name)
            yield Limit(view.shadow_price(line), lift(0), words, is_physical=False)


def _of_feature(view: View, key: Key) -> Iterator[Limit]:
    optimum = view.dispatch.optimum
    bounds, is_row = optimum.programme.variables[key], key in optimum.programme.rows
    for side, bound in ((1, bounds.high), (-1, bounds.low)):
        name = sentences(feature.limit_name(view, key, side) for feature in features_of(view.dispatch.system))
        if bound is None or not name:
            continue
        if not optimum.is_held(key):
            amount = limited_sum(view, key) if is_row else variable(view, key, view.units.energy)
            yield Limit(amount, lift(bound), say("{limit} is reached", limit=name))
        elif is_row and optimum.values[key] == bound and (price := shadow_price(view, key)):
            yield Limit(price, lift(0), say("{limit} ceases to bind", limit=name), is_physical=False)


def _of_results(outcome: Outcome, system: System, is_market: bool) -> Iterator[Limit]:
    """Those that any study's published prices and outputs show."""
    ledger = outcome.ledger
    for period in system.periods:
        scenario, price = period.scenario, ledger.get("price", "", period.name)
        for noun, bound in (("cap", scenario.price_cap), ("floor", scenario.price_floor)):
            if price and bound is not None:
                yield Limit(price, lift(bound), say(f"the price reaches its {noun}")).during(period.name)
        if is_market:
            continue
        for name, generator in scenario.generators.items():
            who, output = party(name), ledger.get("output", name, period.name)
            if output and generator.limit is not None:
                yield Limit(output, lift(generator.limit), say("{who} reaches its maximum", who=who)).during(
                    period.name
                )
            if output:
                yield Limit(output, lift(0), say("the output of {who} falls to zero", who=who)).during(period.name)
            if price and (cost := ledger.get("marginal_cost", name, period.name)):
                words = say("the price meets the marginal cost of {who}", who=who)
                yield Limit(price, cost, words, is_physical=False).during(period.name)
