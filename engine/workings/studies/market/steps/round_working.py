"""The algebra of a round before the last, in one period of a lossless network that obeys Kirchhoff's laws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition, solve_conditions
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.maths.expr import Expr, Number, Symbol, balance, figure, symbol, total
from workings.maths.linear import Echelon
from workings.optimum.active_set import Bound, Round, Search
from workings.optimum.exact import ExactFace
from workings.optimum.keys import FLOW
from workings.optimum.programme import ONE, Infeasible, Key, Kind, Programme, Row, Variable
from workings.studies.market.steps.limits import Limits
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import View, subject
from workings.system.blocks import Block
from workings.system.network import Network

_MOST_WORKED = 3
_REFERENCE = Key(Kind("reference price"), "", "")

_UNHELD = Claim(
    "rounds.unheld",
    "That leaves {units} to be found. Mark this round with a superscript {mark}.",
    when="the round holds every other block at a limit",
)


@dataclass(frozen=True)
class RoundWorking:
    limits: Limits
    network: Network
    search: Search
    round: Round
    number: int

    @cached_property
    def view(self) -> View:
        """Gives the names of this round's symbols, but not their values."""
        view = self.limits.views[0]
        return replace(view, sup=f"{view.sup}({self.number})")

    @cached_property
    def factors(self) -> Factors:
        return Factors.of(self.network, self.view.dispatch.system.slack(self.network.buses))

    @cached_property
    def free(self) -> dict[Key, Block]:
        held = {bound.key for bound in self.round.held}
        return {key: block for key, block in self.limits.blocks.items() if key not in held and not block.is_pinned}

    @cached_property
    def held_lines(self) -> list[Bound]:
        return list({bound.key: bound for bound in self.round.held if bound.key.kind == FLOW}.values())

    @property
    def is_workable(self) -> bool:
        """Whether the outputs and the held lines are all that it is about, and its conditions leave nothing open."""
        keys = [bound.key for bound in (*self.round.held, *self.round.broken)]
        if any(key.kind != FLOW and key not in self.limits.blocks for key in keys):
            return False
        columns = Echelon[Key]()
        return (
            all(self._flow(key).value == self.round.values[key] for key in keys if key.kind == FLOW)
            and all(columns.add(self._price_terms(block)) for block in self.free.values() if not block.slope)
            and self._prices is not None
        )

    def _factor(self, bound: Bound, block: Block) -> Number:
        """Of the bus's price on the line's shadow price."""
        return self.factors(self.network.by_name[bound.key.name], block.bus, -bound.side)

    def _price_terms(self, block: Block) -> dict[Key, Fraction]:
        terms = {bound.key: Fraction(self._factor(bound, block).value) for bound in self.held_lines}
        return {_REFERENCE: ONE} | {key: factor for key, factor in terms.items() if factor}

    @cached_property
    def _prices(self) -> dict[Key, Symbol] | None:
        """The price at the reference and each held line's shadow price, if the free blocks fix them."""
        view = self.view
        symbols = {_REFERENCE: view.symbol(view.price_letter, self.factors.slack, unit=view.units.price)}
        symbols |= {bound.key: view.symbol("μ", bound.key.name, unit=view.units.price) for bound in self.held_lines}
        rows = {
            key: Row(self._price_terms(block), block.marginal(Fraction(self.round.values[key])))
            for key, block in self.free.items()
        }
        try:
            face = ExactFace(Programme(dict.fromkeys(symbols, Variable()), rows), {})
        except Infeasible:
            return None
        return {key: each.given(face.values[key]) for key, each in symbols.items()} if face.is_point else None

    def _quantity(self, key: Key) -> Symbol:
        return self.view.quantity(self.limits.blocks[key]).given(self.round.values[key])

    def _sides(self, *buses: str) -> tuple[list[Expr], list[Expr]]:
        """What is put in at these buses, and what is taken out. What is held is a bare figure."""
        sides: dict[int, list[Expr]] = {1: [], -1: []}
        for key, block in self.limits.blocks.items():
            if block.bus in buses and (key in self.free or self.round.values[key]):
                sides[block.sign].append(
                    self._quantity(key) if key in self.free else self.view.power(self.round.values[key])
                )
        return sides[1], [*sides[-1], *(self.view.power(load.demand) for load in self.view.period.fixed_at(buses))]

    def _flow(self, key: Key) -> Expr:
        injections = {bus: balance(*self._sides(bus)) for bus in self.network.buses}
        return self.factors.flow(self.network.by_name[key.name], injections)

    def _conditions(self, prices: dict[Key, Symbol]) -> list[Condition]:
        view, (supply, demand) = self.view, self._sides(*self.network.buses)
        aim = "Balance supply and demand"
        found = [Condition("balance", say("Supply equals demand."), total(supply), total(demand), aim=aim)]
        reason = say("A flow that is held must equal the sum of the net injections times their transfer factors.")
        for bound in self.held_lines:
            flow, limit = self._flow(bound.key), view.power(self.search.limit(bound))
            aim = "Hold each binding flow at its limit"
            found.append(Condition(f"limit.{bound.key.name}", reason, flow, limit, aim=aim))
        reason = say(
            "Each marginal cost or value equals the price at its bus: that at the reference, {price:sym}, less each "
            "held line's shadow price {shadow:sym} times the bus's factor, counted in the direction in which the limit acts.",
            shadow=symbol("μ"),
            price=prices[_REFERENCE].given(None),
        )
        aim = "Set each marginal unit's cost or value equal to its price"
        for key, block in self.free.items():
            price = prices[_REFERENCE] + total(self._factor(b, block) * prices[b.key] for b in self.held_lines)
            found.append(Condition("margin", reason, view.marginal_at(block, self._quantity(key)), price, aim=aim))
        return found

    def work(self, sheet: Sheet, breach: Bound) -> Number:
        """Finds the outputs, and returns by how much they break this limit."""
        view, prices = self.view, self._prices
        assert prices is not None
        derive_factors(sheet, self.network, self.factors.slack, view.units.power_unit)
        units = [subject(block) for block in self.free.values()]
        sheet.set_up("unheld", _UNHELD(self, units=units, mark=view.sup))
        outputs = [self._quantity(key) for key in self.free]
        solve_conditions(sheet, self._conditions(prices), [*outputs, *prices.values()], [each.name for each in outputs])
        if breach.key.kind == FLOW:
            reached = view.symbol("F", breach.key.name, unit=view.units.power).equal_to(self._flow(breach.key))
            reason = say("Find the flow on {line} in this round.", line=lines(breach.key.name))
            sheet.calculation("flows", reason, reached, aim="Add up the flows by superposition")
        else:
            reached = self._quantity(breach.key)
        limit = view.power(self.search.limit(breach))
        return figure(reached - limit if breach.side > 0 else limit - reached, view.units.power)


def workings_of(limits: Limits, search: Search, rounds: Sequence[Round]) -> list[RoundWorking]:
    """Those of the rounds between the first and the last. None unless they are few, and each can be worked."""
    network, between = limits.island, rounds[1:-1]
    if network is None or network.is_lossy or not (network.chords and network.obeys_kirchhoff):
        return []
    found = [RoundWorking(limits, network, search, each, number) for number, each in enumerate(between, 1)]
    return found if len(found) <= _MOST_WORKED and all(each.is_workable for each in found) else []
