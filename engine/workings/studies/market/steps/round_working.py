"""The algebra of a round before the last: outputs tied by lossless lines that obey Kirchhoff's laws, ramps or levels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition, solve_conditions
from workings.derivation.mentions import lines, party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Expr, Number, Symbol, balance, figure, symbol, total
from workings.maths.linear import Echelon
from workings.maths.units import RATIO
from workings.optimum.active_set import Bound, Round, Search
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.ramps import RAMP
from workings.optimum.constraints.reservoirs import SPILL
from workings.optimum.constraints.security import OUTAGE
from workings.optimum.exact import ExactFace
from workings.optimum.keys import FLOW
from workings.optimum.programme import ONE, Infeasible, Key, Kind, Programme, Row, Variable
from workings.studies.market.steps.limits import Limits
from workings.studies.market.steps.outage_factors import derive_factors_after, factors_after
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.round_links import Link, Links
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import View, subject
from workings.system.blocks import Block
from workings.system.network import Network
from workings.system.outages import Contingency, contingencies

_REFERENCE = Kind("reference price")
_ON_LINES = (FLOW, OUTAGE)

_UNHELD = Claim(
    "rounds.unheld",
    "That leaves {units} to be found. Mark this round with a superscript {mark}.",
    when="in those periods, the round holds every other block at a limit",
)
_AT_FIRST = Claim(
    "rounds.at-first",
    "This reaches {limits}.",
    when="the round is on each of these limits",
)
_UNTOUCHED = Claim(
    "rounds.untouched",
    "Nothing moves in {periods}.",
    when="every output in those periods is as it was in the round before",
)


@dataclass(frozen=True)
class RoundWorking:
    limits: Limits
    network: Network
    search: Search
    before: Round | None
    round: Round
    breaches: Sequence[Bound]  # those that the next round holds
    number: int

    @cached_property
    def views(self) -> dict[str, View]:
        """By period. They give the names of this round's symbols, but not their values."""
        return {view.period.name: replace(view, sup=f"{view.sup}({self.number})") for view in self.limits.views}

    @property
    def _view(self) -> View:
        return next(iter(self.views.values()))

    @cached_property
    def factors(self) -> Factors:
        return Factors.of(self.network, self._view.dispatch.system.slack(self.network.buses))

    @cached_property
    def _links(self) -> Links:
        return Links(list(self.views.values()), self.search, self.round)

    @cached_property
    def periods(self) -> list[str]:
        """Those in which an output moves or a limit is broken, and all that are tied to them."""
        before = self.before if len(self.views) > 1 else None
        found = {key.period for key in self.limits.blocks if not before or before.values[key] != self.round.values[key]}
        rows = self.search.programme.rows
        found |= {key.period for b in self.breaches for key in (rows[b.key].terms if b.key in rows else [b.key])}
        spans = [{key.period for key in self._links.keys(link) if key.kind != LEVEL} for link in self._links]
        while more := [span for span in spans if span & found and span - found]:
            found = found.union(*more)
        return [period for period in self.views if period in found]

    @cached_property
    def free(self) -> dict[Key, Block]:
        held = {bound.key for bound in self.round.held}
        blocks = self.limits.blocks.items()
        return {key: b for key, b in blocks if key not in held and not b.is_pinned and key.period in self.periods}

    @cached_property
    def _held_lines(self) -> list[Bound]:
        held = (bound for bound in self.round.held if bound.key.kind in _ON_LINES and bound.key.period in self.periods)
        return list({bound.key: bound for bound in held}.values())

    @cached_property
    def _held_links(self) -> list[Link]:
        return [link for link in self._links if not link.periods.isdisjoint(self.periods)]

    @property
    def is_workable(self) -> bool:
        """Whether it is about nothing but outputs, lines, ramps and levels, and its conditions leave nothing open."""
        keys = [bound.key for bound in (*self.round.held, *self.round.broken) if bound.key not in self.limits.blocks]
        on_lines = [key for key in keys if key.kind in _ON_LINES]
        if self.search.programme.curves or self.network.is_lossy:
            return False
        if any(key.kind not in (*_ON_LINES, RAMP, LEVEL, SPILL) for key in keys) or not self.free:
            return False
        if any(self.round.values[key] for key in self.search.programme.variables if key.kind == SPILL):
            return False
        if on_lines and not (self.network.chords and self.network.obeys_kirchhoff):
            return False
        columns = Echelon[Key]()
        return (
            all(self._flow(key).value == self.round.values[key] for key in on_lines)
            and all(columns.add(self._price_terms(key)) for key, block in self.free.items() if not block.slope)
            and self._prices is not None
        )

    def _outage(self, key: Key) -> Contingency:
        return next(o for o in contingencies(self.network) if (o.line.name, o.lost.name) == (key.name, key.detail))

    def _factors_of(self, key: Key) -> Factors:
        return factors_after(self._outage(key), self.factors) if key.kind == OUTAGE else self.factors

    def _line_factors(self, key: Key) -> dict[Key, Number]:
        """Of the price at a block's bus, on the shadow price of each line that is held in its period."""
        bus, own = self.limits.blocks[key].bus, (b for b in self._held_lines if b.key.period == key.period)
        return {b.key: self._factors_of(b.key)(self.network.by_name[b.key.name], bus, -b.side) for b in own}

    def _link_weights(self, key: Key) -> Iterator[tuple[Link, Fraction]]:
        """Of a block's marginal cost or value, on the multiplier of each link that it is part of."""
        for link in self._held_links:
            if weight := self._links.weight(link, key):
                yield link, self.limits.blocks[key].sign * weight

    def _price_terms(self, key: Key) -> dict[Key, Fraction]:
        """The unknown prices whose weighted sum is a free block's own marginal cost or value."""
        terms = {line: Fraction(factor.value) for line, factor in self._line_factors(key).items() if factor.value}
        terms |= {link.rows[0]: -weight for link, weight in self._link_weights(key) if link.bound}
        return {Key(_REFERENCE, "", key.period): ONE} | terms

    def _line_symbol(self, letter: str, key: Key, is_price: bool = False) -> Symbol:
        view = self.views[key.period]
        unit = view.units.price if is_price else view.units.power
        return view.symbol(letter, key.name, f"{key.detail} out" if key.kind == OUTAGE else "", unit=unit)

    @cached_property
    def _prices(self) -> dict[Key, Symbol] | None:
        """The price at the reference in each period, and the multiplier of all that is held, if the free blocks fix them."""
        bus = self.factors.slack if self._held_lines else ""
        symbols = {
            Key(_REFERENCE, "", period): view.symbol(view.price_letter, bus, unit=view.units.price)
            for period, view in self.views.items()
        }
        symbols |= {bound.key: self._line_symbol("μ", bound.key, is_price=True) for bound in self._held_lines}
        symbols |= {link.rows[0]: self._links.price(link) for link in self._held_links}
        rows = {}
        for key, block in self.free.items():
            left = sum(weight * self._links.final_value(k) for k, weight in self._link_weights(key) if not k.bound)
            rows[key] = Row(self._price_terms(key), block.marginal(Fraction(self.round.values[key])) + left)
        symbols = {key: each for key, each in symbols.items() if any(key in row.terms for row in rows.values())}
        try:
            face = ExactFace(Programme(dict.fromkeys(symbols, Variable()), rows), {})
        except Infeasible:
            return None
        return {key: each.given(face.values[key]) for key, each in symbols.items()} if face.is_point else None

    def _quantity(self, key: Key) -> Symbol:
        return self.views[key.period].quantity(self.limits.blocks[key]).given(self.round.values[key])

    def _term(self, key: Key) -> Expr:
        """What is held is a bare figure."""
        return self._quantity(key) if key in self.free else self._view.power(self.round.values[key])

    def _sides(self, period: str, *buses: str) -> tuple[list[Expr], list[Expr]]:
        """What is put in at these buses, and what is taken out."""
        sides: dict[int, list[Expr]] = {1: [], -1: []}
        for key, block in self.limits.blocks.items():
            if key.period == period and block.bus in buses and (key in self.free or self.round.values[key]):
                sides[block.sign].append(self._term(key))
        view = self.views[period]
        return sides[1], [*sides[-1], *(view.power(load.demand) for load in view.period.fixed_at(buses))]

    def _flow(self, key: Key) -> Expr:
        injections = {bus: balance(*self._sides(key.period, bus)) for bus in self.network.buses}
        return self._factors_of(key).flow(self.network.by_name[key.name], injections)

    def _conditions(self, prices: dict[Key, Symbol]) -> Iterator[Condition]:
        for period in self.periods:
            supply, demand = self._sides(period, *self.network.buses)
            aim = "Balance supply and demand"
            yield Condition("balance", say("Supply equals demand."), total(supply), total(demand), aim=aim)
        reason = say("A flow that is held must equal the sum of the net injections times their transfer factors.")
        for bound in self._held_lines:
            flow, limit = self._flow(bound.key), self._view.power(self.search.limit(bound))
            yield Condition(f"limit.{bound.key.name}", reason, flow, limit, aim="Hold each binding flow at its limit")
        yield from (self._links.condition(link, self._term) for link in self._held_links if link.bound)
        aim = "Set each marginal unit's cost or value equal to its price"
        for key, block in self.free.items():
            view, costs = self.views[key.period], list[Expr]()
            for link, weight in self._link_weights(key):
                value = prices[link.rows[0]] if link.bound else view.rate(self._links.final_value(link))
                costs.append(Number(weight, RATIO) * value)
            congestion = total(
                factor * prices[line] for line, factor in self._line_factors(key).items() if factor.value
            )
            margin = total([view.marginal_at(block, self._quantity(key)), *costs])
            price = prices[Key(_REFERENCE, "", key.period)] + congestion
            yield Condition("margin", self._margin_words(is_linked=bool(costs)), margin, price, aim=aim)

    def _margin_words(self, is_linked: bool) -> Text:
        if self._held_lines:
            reason = say(
                "Each marginal cost or value equals the price at its bus: that at the reference, {price:sym}, less each "
                "held line's shadow price {shadow:sym} times the bus's factor, counted in the direction in which the limit acts.",
                shadow=symbol("μ"),
                price=symbol(self._view.price_letter, self.factors.slack).marked(self._view.sup),
            )
        else:
            reason = say("Each marginal cost or value equals the price.")
        if is_linked:
            costs = dict.fromkeys(self._links.words(link) for key in self.free for link, _ in self._link_weights(key))
            reason += say("It includes {costs}.", costs=listing(costs, last="; and "))
        return reason

    def _subjects(self, period: str) -> Iterator[Text]:
        """What is still to be found."""
        return (subject(block) for key, block in self.free.items() if key.period == period)

    def _held_at_first(self) -> Text:
        """No earlier round has said which limits the first one reaches."""
        bounds = [b for b in self.round.held if b.key.kind == LEVEL or self.search.limit(b)]
        if self.before or not bounds:
            return Text()
        return _AT_FIRST((self, bounds), limits=listing(self.limits.names(bounds), last="; and "))

    def _unheld(self) -> Text:
        own = {period: list(self._subjects(period)) for period in self.periods}
        if len(self.views) == 1:
            return _UNHELD(self, units=own[self.periods[0]], mark=self._view.sup)
        alike: dict[tuple[Text, ...], list[View]] = {}
        for period, units in own.items():
            alike.setdefault(tuple(units), []).append(self.views[period])
        groups = [say("{units} in {when}", units=list(units), when=periods(at)) for units, at in alike.items() if units]
        rest = [view for period, view in self.views.items() if period not in self.periods]
        untouched = _UNTOUCHED(self, periods=periods(rest)) if rest else Text()
        return (
            self._held_at_first() + untouched + _UNHELD(self, units=listing(groups, last="; and "), mark=self._view.sup)
        )

    def work(self, sheet: Sheet) -> dict[Bound, Number]:
        """Finds the outputs, and returns by how much they break each limit that is held next."""
        self._solve(sheet)
        return {breach: self._excess(sheet, breach) for breach in sorted(self.breaches, key=self._order)}

    def _order(self, bound: Bound) -> int:
        return list(self.views).index(bound.key.period)

    def _solve(self, sheet: Sheet) -> None:
        prices, keys = self._prices, [bound.key for bound in (*self._held_lines, *self.breaches)]
        assert prices is not None
        if any(key.kind in _ON_LINES for key in keys):
            derive_factors(sheet, self.network, self.factors.slack, self._view.units.power_unit)
            derive_factors_after(sheet, (self._outage(key) for key in keys if key.kind == OUTAGE), self.factors)
        sheet.set_up("unheld", self._unheld())
        outputs, tags = (
            [self._quantity(key) for key in self.free],
            {v.period.tag: p for p, v in self.views.items() if p},
        )
        last = [each.name for key, each in prices.items() if key.kind not in (_REFERENCE, *_ON_LINES)]
        unknowns, wanted = [*outputs, *prices.values()], [each.name for each in outputs]
        solve_conditions(sheet, list(self._conditions(prices)), unknowns, wanted, last, tags)

    def _excess(self, sheet: Sheet, breach: Bound) -> Number:
        key, side, limit = breach.key, breach.side, self.search.limit(breach)
        view = self.views[key.period]
        if key in self.limits.blocks:
            return self._beyond(self._term(key), view.power(limit), side)
        if key.kind in _ON_LINES:
            found = self._line_symbol("F", key).equal_to(self._flow(key))
            out = say(" with {lost} out", lost=lines(key.detail)) if key.kind == OUTAGE else Text()
            when = say("period {period} of ", period=key.period) if len(self.breaches) > 1 else Text()
            reason = say("Find the flow on {line}{out} in {when}this round.", line=lines(key.name), out=out, when=when)
            aim = "Add up the flows by superposition"
        elif key.kind == RAMP:
            found = view.symbol("ΔP", key.name, unit=view.units.power).equal_to(self._links.change(key, self._term))
            reason = say("Find the change in the output of {unit} in this round.", unit=party(key.name))
            aim, limit = "Compare each change of output with its ramp limit", self._links.most_change(breach)
        else:
            level = view.symbol(LEVEL.letter, key.name, unit=view.dispatch.system.stock_units(key.name).amount)
            found = level.equal_to(self._links.level(key, self._term))
            reason = say("Find the level of {name} in this round.", name=party(key.name))
            aim = "Follow the level from period to period"
        sheet.calculation("flows" if key.kind in _ON_LINES else "reached", reason, found, aim=aim)
        return self._beyond(found, self.limits.amount(key, limit), side)

    @staticmethod
    def _beyond(reached: Expr, limit: Number, side: int) -> Number:
        return figure(reached - limit if side > 0 else limit - reached, limit.unit)
