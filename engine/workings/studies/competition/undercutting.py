"""The working of a Bertrand equilibrium in which undercutting ends at the competitive price."""

from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.figures import Figure
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Sayable, Text, say
from workings.maths.expr import total
from workings.studies.competition.charts import demand_figure
from workings.studies.competition.equilibrium import Equilibrium
from workings.studies.competition.firm import Firm
from workings.studies.competition.game_outcome import GameOutcome
from workings.studies.competition.margins import Margins
from workings.studies.competition.segments import Side, beside, ratio
from workings.studies.market.methods.catalogue import work_price
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.steps.price_range import rule_words
from workings.studies.market.view import View
from workings.system.blocks import ZERO

_NO_CUT = Claim(
    "games.no-cut",
    "No firm gains by asking less, since each already sells all that it can make for less than that price.",
    when="no firm could make one more unit for less than the price",
)
_LOSES_ALL = Claim(
    "games.loses-all-sales",
    "A firm that asked more would sell nothing.",
    when="at any higher price that is allowed, each firm's rivals would serve all the demand",
)
_NO_OTHER_PRICE = Claim(
    "games.no-other-price",
    "A firm that asked more would keep only the demand that its rivals cannot serve, and would earn no more.",
    when="no firm earns more at any other price",
)
_LAST_PAYS = Claim(
    "games.last-unit-pays",
    "On that residual demand, its last {unit} earns at least its cost.",
    when="none of these firms gains by selling a little less at a higher price",
)
_ALL_FULL = Claim(
    "games.bertrand-full",
    "The Bertrand price is {price}, as under perfect competition. Every firm is at its capacity, so none has anything to gain by undercutting.",
    when="that is the result and the market study's price, and every firm is at its capacity",
)
_TOP_OF_RANGE = Claim(
    "games.top-of-range",
    "The sellers name the price. The same quantities clear at any price up to {price}, so below that a firm could ask more and sell no less. Take the top of the range.",
    when="the competitive quantities clear at this price, and it is the cap or they clear at no higher one",
)
_COMPETITIVE = Claim(
    "games.bertrand-competitive",
    "The Bertrand price is {price}, as under perfect competition.",
    when="that is the result and the market study's price",
)
_TOP_VERDICT = Claim(
    "games.bertrand-top",
    "The Bertrand price is {price}, the highest at which the competitive quantities clear.",
    when="the competitive quantities clear at this price, and it is the cap or they clear at no higher one",
)


class BertrandOutcome(GameOutcome):
    @property
    def aim(self) -> str:
        return "Let the firms undercut one another for as long as that pays (Bertrand)"

    def principle(self, sheet: Sheet) -> Text:
        if not sheet.first_time("bertrand"):
            return say("Under Bertrand competition, the firms undercut one another for as long as that pays.")
        return say(
            "In Bertrand competition each firm names a price, and buyers go to the cheapest. So a firm gains by just "
            "undercutting a rival, as long as the price is above its own marginal cost. The Nash equilibrium is where that stops."
        )


class Undercut(BertrandOutcome):
    """No firm can hold the price above the competitive one."""

    @property
    def _is_at_top(self) -> bool:
        """Whether a range of prices clears the competitive market, whose own rule takes a lower one."""
        return bool(self.ledger("markup").value)

    def play(self, sheet: Sheet) -> None:
        sheet.remember((self.identity, "followed"))
        sheet.set_up(
            "undercutting",
            "Try the price that undercutting leads to: clear the market as if every firm offered at its marginal cost.",
            aim="Find the price that undercutting leads to",
        )
        work_price(sheet, View(self.competitive.market.dispatch, self.game.period), by_rule=not self._is_at_top)
        if self._is_at_top:
            sheet.decision(
                "top",
                _TOP_OF_RANGE(self.game, price=self.price),
                self.price,
                aim="Find how high the price can be before a rival undercuts it",
            )
        self._check_other_prices(sheet)

    def _check_other_prices(self, sheet: Sheet) -> None:
        residuals = (self.game.demand_on([firm]) for firm in self.game.firms)
        if all(each.at(each.start) <= self.price.value for demand in residuals for each in demand[:1]):
            sheet.check(
                "no-deviation", _NO_CUT(self) + _LOSES_ALL(self), aim="Check that no firm gains by another price"
            )
            return
        words, units = _NO_CUT(self) + _NO_OTHER_PRICE(self), self.view.units
        rows = {firm: row for firm in self.game.firms if (row := self._last_unit(firm))}
        if not rows:
            sheet.check("no-deviation", words, aim="Check that no firm gains by another price")
            return
        head = [
            "Firm",
            f"Rise in price for each {units.power_unit} given up",
            headed("Marginal revenue", units.price),
            headed("Marginal cost", units.price),
        ]
        words += _LAST_PAYS((self, list(rows)), unit=units.power_unit)
        sheet.check("no-deviation", words, table(head, rows.values()), aim="Check that no firm gains by another price")

    def _last_unit(self, firm: Firm) -> list[Sayable | Worked]:
        """The margins of a firm that could raise the price by selling a little less. Empty for any other."""
        output, price = Fraction(self.outputs[firm].value), Fraction(self.price.value)
        stretch, costs = beside(self.game.demand_on([firm]), output, Side.BELOW), firm.costs_beside(output, Side.BELOW)
        if not (costs and stretch and stretch.slope and stretch.at(output) == price):
            return []
        alone = Equilibrium(price, (output,), stretch, is_smooth=False)
        margins = Margins(self.game, [firm], self.view, alone, {firm: self.outputs[firm]}, self.price)
        revenue, cost = margins.revenue_on(firm, stretch), margins.cost_on(firm, costs)
        return [firm.who, ratio(margins.fall), Worked(revenue), Worked(cost)]

    def work_units(self, sheet: Sheet) -> None:
        """Clearing the market has given every unit's output, so only the firms' totals are left."""
        totals = [
            output.equal_to(total(map(self.view.element, firm.units)))
            for firm, output in self.outputs.items()
            if len(firm.units) > 1
        ]
        if totals:
            sheet.calculation("firm-outputs", "Add up each firm's units.", *totals, aim="Add up each firm's units")

    def work_competitive_price(self, sheet: Sheet) -> None:
        fair = self.ledger("competitive_price")
        words = "Offers at marginal cost are those of perfect competition, whose price is marked with a star."
        if self._is_at_top:
            rule = say("There no seller names the price, so a rule picks it from the range.") + rule_words(self.view)
            sheet.set_up("competitive-price", say(words) + rule, fair)
        else:
            sheet.set_up("competitive-price", words, fair.equal_to(self.price))

    def chart(self, with_loss: bool = False) -> Figure:
        sold = sum((Fraction(output.value) for output in self.outputs.values()), ZERO)
        if self.game.demand and self._is_at_top:
            return demand_figure(self.game, sold, Fraction(self.price.value))
        return MarketOutcome(self.competitive.market).first_chart()

    def verdict(self) -> Text:
        if self._is_at_top:
            return _TOP_VERDICT(self.game, price=self.price)
        is_full = all(output.value == firm.most for firm, output in self.outputs.items())
        return (_ALL_FULL if is_full else _COMPETITIVE)(self.game, price=self.price)

    def against_competitive_price(self, with_markup: bool) -> Text:
        return super().against_competitive_price(with_markup) if self._is_at_top else Text()
