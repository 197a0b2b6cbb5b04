"""The symbols of the two markets. Each holds the solver's value, and a formula where the working has one."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from workings.derivation.mentions import party
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Name, Symbol, Value, balance, call, lift, total
from workings.maths.units import Unit
from workings.optimum.programme import ZERO
from workings.studies.market.view import View
from workings.studies.uncertainty.balancing.clearing import Cleared
from workings.studies.uncertainty.balancing.real_time import Action, Offer, RealTime
from workings.studies.uncertainty.balancing.stages import Freedom, is_near
from workings.system.network import Branch

_NOUNS = {
    Action.UP: "up-regulation of {name}",
    Action.DOWN: "down-regulation of {name}",
    Action.SPILL: "spill of {name}",
    Action.SHED: "load shed from {name}",
}
_DEEDS = {
    Action.UP: "{name} up {size}",
    Action.DOWN: "{name} down {size}",
    Action.SPILL: "{name} spills {size}",
    Action.SHED: "{name} sheds {size}",
}


def offer_words(offer: Offer) -> Text:
    return say(_NOUNS[offer.action], name=party(offer.name))


def day_ahead_prices(cleared: Cleared, view: View) -> dict[str, Symbol]:
    """By bus. Under stochastic clearing they may differ although no line is full a day ahead."""
    prices = {bus: view.price(bus) for bus in view.period.network.buses}
    if not cleared.is_stochastic:
        return prices
    first = next(iter(prices.values()))
    if all(is_near(price.value, first.value) for price in prices.values()):
        return dict.fromkeys(prices, replace(first, name=first.name._replace(sub=())))
    return {bus: replace(price, name=price.name._replace(sub=(bus,))) for bus, price in prices.items()}


@dataclass(frozen=True)
class Scene:
    """One scenario, after the day-ahead market that `day` views."""

    real: RealTime
    day: View

    @property
    def name(self) -> str:
        return self.real.name

    @cached_property
    def tag(self) -> str:
        """Its name in a subscript, where it must not be taken for a bus or a step."""
        return f"s{self.name}" if self.name.isdigit() or self.name in self.day.period.network.buses else self.name

    def symbol(self, letter: str, *sub: str, unit: Unit | None = None, value: Value | None = None) -> Symbol:
        name = Name(letter, (*filter(None, sub), self.tag), self.day.sup)
        return Symbol(name, value, unit or self.day.units.power)

    def price(self, bus: str) -> Symbol:
        if self.real.has_one_price:
            return self.symbol("λ", unit=self.day.units.price, value=next(iter(self.real.prices.values())))
        return self.symbol("λ", bus, unit=self.day.units.price, value=self.real.prices[bus])

    def flow(self, line: Branch) -> Symbol:
        return self.symbol("F", line.name, value=self.real.flow(line))

    def available(self, name: str) -> Symbol:
        return self.symbol("A", name, value=self.real.period.scenario.generators[name].limit).marked("")

    def unbalanced(self, name: str) -> Symbol:
        """What a generator gives, or a load takes, before any offer is taken."""
        if name in self.real.period.scenario.loads:
            demand, scheduled = self.real.stages.demand(name, self.real.period), self.day.element(name)
            return scheduled if demand in (None, scheduled.value) else self.symbol("L", name, value=demand).marked("")
        is_as_scheduled = name not in self.real.stages.spilling and self.real.unbalanced(name) == self.real.scheduled(
            name
        )
        return self.day.element(name) if is_as_scheduled else self.available(name)

    def parties_at(self, buses: Collection[str]) -> tuple[list[str], list[str]]:
        """The generators and the loads."""
        data, bus = self.real.period.scenario, self.real.stages.bus
        return [name for name in data.generators if bus(name) in buses], [
            name for name in data.loads if bus(name) in buses
        ]

    @cached_property
    def imbalance(self) -> Symbol:
        """The shortage of the whole system."""
        generators, loads = self.parties_at(self.day.period.network.buses)
        pairs = [(self.day.element(name), self.unbalanced(name)) for name in generators]
        pairs += [(self.unbalanced(name), self.day.element(name)) for name in loads]
        gaps = total(more - less for more, less in pairs if more.name != less.name)
        taken = sum((offer.action.sign * offer.used for offer in self.real.offers), ZERO)
        return self.symbol("I", value=taken).equal_to(gaps)

    def room(self, offer: Offer) -> Symbol | None:
        """How much of an offer can be taken. None if there is no limit."""
        start, room = self.unbalanced(offer.name), self.symbol("room", offer.action, offer.name, value=offer.room)
        if offer.action is Action.SHED:
            return room.equal_to(start)
        unit = self.real.period.scenario.generators[offer.name]
        limits: list[Expr] = [] if offer.most is None else [self.day.power(offer.most)]
        if offer.action.sign < 0:
            limits.append(start - unit.min)
        elif self.real.freedom(offer.name) is Freedom.AT_OWN_COST:
            limits.append(self.available(offer.name) - start)
        elif unit.limit is not None:
            limits.append(unit.limit - start)
        return room.equal_to(call("min", *limits) if len(limits) > 1 else limits[0]) if limits else None

    def used(self, offer: Offer) -> Symbol:
        return self.symbol(offer.action, offer.name, value=offer.used)

    def signed(self, offer: Offer) -> Expr:
        return offer.action.sign * self.used(offer)

    @cached_property
    def taken(self) -> list[Offer]:
        return [offer for offer in self.real.offers if offer.is_used]

    def _moves(self, name: str) -> Expr:
        return total(self.signed(offer) for offer in self.taken if offer.name == name)

    @cached_property
    def regulation(self) -> Mapping[str, Symbol]:
        """Each generator's real output less its schedule."""
        made = {}
        for name in self.real.period.scenario.generators:
            start, scheduled = self.unbalanced(name), self.day.element(name)
            change = self._moves(name) if start.name == scheduled.name else start + self._moves(name) - scheduled
            made[name] = self.symbol("ΔP", name, value=self.real.output(name) - scheduled.value).equal_to(change)
        return made

    def output(self, name: str) -> Symbol:
        return self.symbol("P", name).equal_to(self.day.element(name) + self.regulation[name])

    def served(self, name: str) -> Symbol:
        return self.symbol("D", name).equal_to(self.unbalanced(name) - self._moves(name))

    def all_of(self, action: Action) -> Symbol:
        return self.symbol(action).equal_to(total(self.used(each) for each in self.taken if each.action is action))

    def extra_cost(self, name: str) -> Expr:
        """What leaving its schedule adds to a generator's cost."""
        if self.real.freedom(name) is Freedom.AT_OWN_COST:
            return self.day.rate(self.real.stages.own_cost(name)) * self.regulation[name]
        offer = next((offer for offer in self.taken if offer.name == name), None)
        return self.day.rate(offer.price) * self.regulation[name] if offer else lift(0)

    @cached_property
    def cost(self) -> Symbol:
        """Of balancing: the offers that are taken, and the running cost of any other change of output."""
        own = [name for name in self.real.period.scenario.generators if self.real.freedom(name) is Freedom.AT_OWN_COST]
        offers = [each for each in self.taken if each.name not in own]
        added, saved = (
            [self.day.rate(each.price) * self.used(each) for each in offers if each.action.sign == sign]
            for sign in (1, -1)
        )
        added += [self.extra_cost(name) for name in own if self.regulation[name].value]
        return self.symbol("B", unit=self.day.units.money_rate, value=self.real.cost).equal_to(balance(added, saved))

    @property
    def actions(self) -> list[Text]:
        """`Flex up 30 MW`, for each offer that is taken."""
        return [say(_DEEDS[each.action], name=party(each.name), size=self.used(each)) for each in self.taken]

    @property
    def deeds_in_figures(self) -> list[Text]:
        """The same for a trial, whose amounts have no symbols."""
        return [say(_DEEDS[each.action], name=party(each.name), size=self.day.power(each.used)) for each in self.taken]
