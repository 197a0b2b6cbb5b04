"""One period's choice as symbols, each with its formula."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import cached_property

from workings.derivation.mentions import party
from workings.maths.expr import Expr, Number, Operation, Symbol, Value, call, figure, total
from workings.maths.units import RATIO
from workings.studies.accounts import Moment
from workings.studies.uncertainty.chances import Chances
from workings.studies.uncertainty.offer.options import Offer, Rule
from workings.studies.uncertainty.offer.prospect import ZERO, Payoff, Prospect
from workings.system.curves import cost_curve, emission_curve
from workings.system.system import Period


def stated(symbol: Symbol) -> Symbol:
    """Its value, without its formula."""
    return symbol.given(symbol.value)


class OfferView(Moment):
    def __init__(self, period: Period, options: Offer) -> None:
        self.period, self.sup, self.options = period, "", options
        self.chances, self.rule, self.who = Chances(options.scenarios), options.imbalance.rule, party(options.seller)
        self.names, self.unit = self.chances.names, period.scenario.generators[options.seller]
        self.has_one_day_ahead = len(set(map(options.day_ahead_in, self.names))) == 1
        self.has_one_balancing = len({each.balancing for each in options.scenarios.values()}) == 1
        self.capacity = self.symbol("P", unit=self.units.power, value=self.unit.limit).marked("max")
        self.costs = {name: self._cost(name) for name in self.names}
        self.payoffs = {name: self._payoff(name) for name in self.names}
        risk, capacity = options.risk, Fraction(self.capacity.value)
        attitude = (1 - risk.level, risk.weight) if risk else ()
        self.prospect = Prospect(tuple(self.payoffs.values()), capacity, *attitude)

    def _payoff(self, name: str) -> Payoff:
        symbols = (self.chances[name], self.output(name), self.day_ahead(name), self.long(name), self.short(name))
        return Payoff(name, *(Fraction(each.value) for each in (*symbols, self.costs[name])))

    def topic(self, stage: str, is_neutral: bool = False) -> Hashable:
        """Equal in two parts that would work this stage alike. `is_neutral` leaves out any attitude to risk."""
        minds_risk = not is_neutral and (self.prospect.is_cautious or stage in ("cvar", "objective"))
        prospect = self.prospect if minds_risk else self.prospect.neutral
        return "offer", stage, self.period.name, self.rule, self.options.offer, prospect

    @property
    def is_forced(self) -> bool:
        return self.options.offer is not None

    @property
    def has_fixed_prices(self) -> bool:
        """Whether every scenario has the same ones."""
        return self.has_one_day_ahead and self.has_one_balancing

    @cached_property
    def has_cost(self) -> bool:
        return any(each.value for each in self.costs.values())

    def money(self, letter: str, *sub: str, value: Value | None = None) -> Symbol:
        return self.symbol(letter, *sub, unit=self.units.money_rate, value=value)

    def price(self, letter: str, *sub: str, value: Value | None = None) -> Symbol:
        return self.symbol(letter, *sub, unit=self.units.price, value=value)

    def output(self, name: str) -> Symbol:
        return self.symbol("P", name, unit=self.units.power, value=self.options.scenarios[name].output)

    def day_ahead(self, name: str) -> Symbol:
        return self.price("π", "" if self.has_one_day_ahead else name, value=self.options.day_ahead_in(name)).marked(
            "DA"
        )

    def balancing(self, name: str) -> Symbol:
        price = self.options.scenarios[name].balancing
        return self.price("π", "" if self.has_one_balancing else name, value=price).marked("B")

    def long(self, name: str) -> Symbol:
        return self._imbalance_price(name, "long", "min", self.options.imbalance.long)

    def short(self, name: str) -> Symbol:
        return self._imbalance_price(name, "short", "max", self.options.imbalance.short)

    def _imbalance_price(self, name: str, side: str, pick: str, fixed: Fraction | None) -> Symbol:
        if self.rule is None:
            return self.price("π", value=fixed).marked(side)
        if self.rule is Rule.ONE_PRICE:
            return self.balancing(name)
        price = self.price("π", "" if self.has_fixed_prices else name).marked(side)
        return price.equal_to(call(pick, self.day_ahead(name), self.balancing(name)))

    def under(self, name: str) -> Symbol:
        """The regret for each unit offered too little."""
        return self.price("u", "" if self.has_fixed_prices else name).equal_to(self.day_ahead(name) - self.long(name))

    def over(self, name: str) -> Symbol:
        return self.price("v", "" if self.has_fixed_prices else name).equal_to(self.short(name) - self.day_ahead(name))

    def _cost(self, name: str) -> Symbol:
        unit, scenario, output = self.unit, self.period.scenario, self.output(name)
        carbon = scenario.carbon_price * emission_curve(scenario, unit).tree(output)
        standing = unit.hourly_capacity_cost * self.capacity
        return self.money("C", name).equal_to(
            total([cost_curve(unit).tree(output), *self._steps(output), carbon, standing])
        )

    def _steps(self, output: Symbol) -> Iterator[Expr]:
        """The cost of each step of a stepped curve that the output reaches."""
        start = ZERO
        for size, price in self.unit.offers or ():
            if output.value > start:
                yield price * (output - start if output.value <= start + size else Number(size))
            start += size

    @cached_property
    def offer(self) -> Symbol:
        forced = self.options.offer
        return self.symbol("Q", unit=self.units.power, value=self.prospect.best if forced is None else forced)

    def point(self, offer: Fraction) -> Expr:
        """A limit or an output, by its symbol."""
        name = next((each.name for each in self.prospect.by_output.get(offer, ())), None)
        if name is not None and offer:
            return self.output(name)
        return self.capacity if offer == self.capacity.value else self.power(offer)

    def settling_price(self, name: str, offer: Expr) -> Symbol:
        return self.short(name) if offer.value > self.output(name).value else self.long(name)

    def imbalance(self, name: str) -> Symbol:
        return self.symbol("I", name, unit=self.units.power).equal_to(self.output(name) - self.offer)

    def less_cost(self, revenue: Expr, name: str) -> Expr:
        return revenue - self.costs[name] if self.has_cost else revenue

    def profit_at(self, name: str, offer: Expr) -> Expr:
        settled = self.settling_price(name, offer) * (self.output(name) - offer)
        return self.less_cost(self.day_ahead(name) * offer + settled, name)

    def profit_at_any_offer(self, name: str) -> Expr:
        """A formula that stays true if a student's offer is on the other side of the output."""
        surplus, shortage = (call("max", sign * (self.output(name) - self.offer), 0) for sign in (1, -1))
        settled = self.long(name) * surplus - self.short(name) * shortage
        return self.less_cost(self.day_ahead(name) * self.offer + settled, name)

    @cached_property
    def profits(self) -> dict[str, Symbol]:
        def profit(name: str) -> Expr:
            settled = self.settling_price(name, self.offer) * self.imbalance(name)
            return self.less_cost(self.day_ahead(name) * self.offer + settled, name)

        return {name: self.money("Ω", name).equal_to(profit(name)) for name in self.names}

    @cached_property
    def expected_profit(self) -> Symbol:
        exact = self.money("E[Ω]", value=self.prospect.mean(Fraction(self.offer.value)))
        return exact.equal_to(self.chances.mean(self.profits.__getitem__))

    @cached_property
    def expected_output(self) -> Symbol:
        return self.symbol("E[P]", unit=self.units.power).equal_to(self.chances.mean(self.output))

    @cached_property
    def informed_profits(self) -> dict[str, Symbol]:
        def profit(name: str) -> Expr:
            offer = self.prospect.informed_offer(self.payoffs[name])
            if offer == self.output(name).value:
                return self.less_cost(self.day_ahead(name) * self.output(name), name)
            if not offer:
                return self.less_cost(self.long(name) * self.output(name), name)
            return self.profit_at(name, self.capacity)

        return {name: self.money("Z", name).equal_to(profit(name)) for name in self.names}

    @cached_property
    def informed_profit(self) -> Symbol:
        return self.money("E[Z]").equal_to(self.chances.mean(self.informed_profits.__getitem__))

    @cached_property
    def information_value(self) -> Symbol:
        return self.money("EVPI").equal_to(self.informed_profit - self.expected_profit)

    @property
    def level(self) -> Symbol:
        return self.symbol("α", unit=RATIO, value=1 - self.prospect.tail)

    @property
    def weight(self) -> Symbol:
        return self.symbol("β", unit=RATIO, value=self.prospect.weight)

    def tail_mean(self, offer: Fraction, profits: dict[str, Symbol]) -> Expr:
        """The formula of CVaR. The last scenario of the tail may count only in part."""
        worst, tail = self.prospect.worst(offer), figure(1 - self.level, RATIO)
        if len(worst) == 1:
            return profits[worst[0][0].name]
        *whole, (last, share) = worst
        shares: dict[str, Expr] = {each.name: self.chances[each.name] for each, _ in whole}
        rest = figure(tail - total(shares.values()), RATIO)
        shares[last.name] = self.chances[last.name] if share == last.probability else rest
        return total(Operation("*", (shares[name], profits[name])) for name in shares) / tail

    def blend(self, mean: Symbol, cvar: Symbol) -> Expr:
        return (1 - self.weight) * mean + self.weight * cvar

    @cached_property
    def cvar(self) -> Symbol:
        offer = Fraction(self.offer.value)
        return self.money("CVaR", value=self.prospect.cvar(offer)).equal_to(self.tail_mean(offer, self.profits))

    @cached_property
    def objective(self) -> Symbol:
        return self.money("J").equal_to(self.blend(self.expected_profit, self.cvar))

    @cached_property
    def neutral_offer(self) -> Symbol:
        return self.symbol("Q", "neutral", unit=self.units.power, value=self.prospect.neutral.best)

    @cached_property
    def neutral_profit(self) -> Symbol:
        return self.money("E[Ω]", "neutral", value=self.prospect.mean(self.prospect.neutral.best))

    @cached_property
    def caution_cost(self) -> Symbol:
        return self.money("K").equal_to(self.neutral_profit - self.expected_profit)
