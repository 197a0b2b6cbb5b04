"""The working of a Bertrand equilibrium in which the cheapest firm takes the market."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from workings.derivation.claims import Claim
from workings.derivation.figures import Figure
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.errors import NoSolution
from workings.maths.expr import Symbol, symbol
from workings.studies.competition.best_response import peaks
from workings.studies.competition.charts import seller_figure
from workings.studies.competition.curve_steps import state_demand, state_firm_costs
from workings.studies.competition.deviations import compare_peaks
from workings.studies.competition.equilibrium import Equilibrium, equilibria
from workings.studies.competition.firm import Firm
from workings.studies.competition.game import Game
from workings.studies.competition.margins import Margins
from workings.studies.competition.segments import Side, ratio
from workings.studies.competition.single_firm import work_single_firm
from workings.studies.competition.undercutting import BertrandOutcome
from workings.system.blocks import ZERO

_CHEAPEST = Claim(
    "games.cheapest-firm",
    "No rival can go below {limit:eq} without a loss. {firm} can produce for less, so it can undercut them all.",
    when="that is the least marginal cost of any rival, and the firm's is less",
)
_CHEAPER = Claim(
    "games.cheaper-firm",
    "{rival} cannot go below {limit:eq} without a loss. {firm} can produce for less, so it can undercut {rival}.",
    when="that is the least marginal cost of the only rival, and the firm's is less",
)
_LIMIT_PRICE = Claim(
    "games.limit-price",
    "{firm} takes {market} at a shade under that cost; take the two as equal.",
    when="the price is the rival's cost, and no firm earns more at any other price",
)
_SELLS_ALL = Claim(
    "games.sells-all",
    "{firm} supplies all that is wanted from the firms at that price.",
    when="its output is the firms' demand at the price, and its rivals sell nothing",
)
_CUT_DOES_NOT_PAY = Claim(
    "games.cut-does-not-pay",
    "Cutting the price further would not pay. One more {unit} lowers it by {fall} on all that {firm} sells, and its marginal revenue does not exceed its marginal cost.",
    when="a little more output, sold at the price that it needs, earns no more",
)
_NO_LOWER_PRICE = Claim(
    "games.no-lower-price",
    "Cutting the price a little further would not raise the sales of {firm}, so it would not pay.",
    when="the firm is at its capacity, or the demand on the firms is the same at a slightly lower price",
)
_STAY_OUT = Claim(
    "games.rivals-stay-out",
    "That is below {limit}, so no rival can undercut it.",
    when="every rival's marginal cost is above the price",
)
_THREAT = Claim(
    "games.bertrand-threat",
    "{firm} sells {output} at {price}. {rival} sells nothing, yet its cost sets the price, since it would undercut any higher one.",
    when="those are the results, and the price is the rival's least marginal cost",
)
_UNTHREATENED = Claim(
    "games.bertrand-alone",
    "{firm} sells {output} at {price}, a price too low for {rivals} to sell at.",
    when="those are the results, and the price is below every rival's marginal cost",
)


class Winner(BertrandOutcome):
    """The cheapest firm takes the market."""

    def __init__(self, game: Game, winner: Firm, output: Fraction, price: Fraction) -> None:
        super().__init__(game, [output if firm == winner else ZERO for firm in game.firms], price)
        self.winner, self.output = winner, self.outputs[winner]
        self.rivals = [firm for firm in game.firms if firm != winner and firm.costs]
        self.rival = min(self.rivals, key=lambda firm: firm.entry_price, default=None)

    @cached_property
    def _limit(self) -> Symbol | None:
        """The cost at which the cheapest rival would enter."""
        if self.rival is None:
            return None
        return symbol("MC", self.rival.subscript, unit=self.view.units.price).given(self.rival.entry_price)

    def _margins(self, leaders: Sequence[Firm]) -> Margins | None:
        """The winner as the one firm that moves along the leaders' demand, if it would then choose this outcome."""
        try:
            found = equilibria([self.winner], self.game.demand_on(leaders))
        except NoSolution:
            return None
        same = (each for each in found if (each.total, each.price) == (self.output.value, self.price.value))
        return next((self._at(leaders, each) for each in same), None)

    def _at(self, leaders: Sequence[Firm], found: Equilibrium) -> Margins:
        return Margins(self.game, leaders, self.view, found, {self.winner: self.output}, self.price)

    @cached_property
    def _against_rivals(self) -> Margins:
        """The winner on what its rivals leave when they offer at cost. Its best output there is the outcome."""
        output, price = Fraction(self.output.value), Fraction(self.price.value)
        demand = self.game.demand_on([self.winner])
        stretch = next(each for each in demand if each.holds(output) and each.at(output) == price)
        return self._at([self.winner], Equilibrium(price, (output,), stretch, is_smooth=False))

    def play(self, sheet: Sheet) -> None:
        limit = self._limit
        state_firm_costs(sheet, self.game, self.view, [self.winner])
        if limit and limit.value == self.price.value:
            self._work_limit_price(sheet, limit)
            return
        alone = self._margins(self.game.firms)
        aim = (
            say(
                "That cost is a ceiling on the price, but a lower one may pay better. Find what {firm} would charge with no rival.",
                firm=self.winner.who,
            )
            if alone
            else say(
                "Find the best price for {firm}, on the demand that is left when its rivals offer at cost.",
                firm=self.winner.who,
            )
        )
        if limit:
            sheet.decision(
                "undercutting",
                self._cheapest_words(limit) + aim,
                aim="Test whether a lower price would pay the cheapest firm better",
            )
        margins = alone or self._against_rivals
        state_demand(sheet, self.game, self.view, margins.leaders, self.winner)
        work_single_firm(sheet, margins)
        if limit:
            sheet.decision(
                "rivals", _STAY_OUT(self, limit=limit), *self._idle, aim="Compare that price with the rivals' costs"
            )

    @property
    def _idle(self) -> list[Symbol]:
        return [output for firm, output in self.outputs.items() if firm != self.winner]

    @property
    def _do_others_sell(self) -> bool:
        """Whether any seller that takes the price as given has a share of the market."""
        return any(block.sign > 0 and self.view.quantity(block).value for block in self.game.followers(self.game.firms))

    def _cheapest_words(self, limit: Symbol) -> Text:
        if len(self.rivals) > 1:
            return _CHEAPEST(self, limit=limit, firm=self.winner.who)
        return _CHEAPER(self, limit=limit, firm=self.winner.who, rival=self.rivals[0].who)

    def _work_limit_price(self, sheet: Sheet, limit: Symbol) -> None:
        game, output = self.game, Fraction(self.output.value)
        market = say("all that the price-takers leave" if self._do_others_sell else "the market")
        words = self._cheapest_words(limit) + _LIMIT_PRICE(self, firm=self.winner.who, market=market)
        sheet.decision(
            "price",
            words,
            self.price.equal_to(limit),
            aim="See which firm can undercut the other, and down to what price",
        )
        if game.demand:
            state_demand(sheet, game, self.view, game.firms)
        sloping = (each for each in game.demand if each.slope and each.holds(output))
        stretch = next((each for each in sloping if each.at(output) == limit.value), None)
        sold = (
            self.output.equal_to((ratio(stretch.intercept) - self.price) / ratio(-stretch.slope))
            if stretch
            else self.output
        )
        sheet.decision(
            "outputs",
            _SELLS_ALL(self, firm=self.winner.who),
            sold,
            *self._idle,
            aim="Give the demand at that price to the cheapest firm",
        )
        self._check_lower_prices(sheet)

    def _check_lower_prices(self, sheet: Sheet) -> None:
        margins, firm = self._against_rivals, self.winner
        costs, onward = firm.costs_beside(margins.found.total, Side.ABOVE), margins.demand_beside(Side.ABOVE)
        if costs and onward:
            view, lines = margins.view, (margins.revenue_on(firm, onward), margins.cost_on(firm, costs))
            sheet.check(
                "no-lower-price",
                _CUT_DOES_NOT_PAY(self, firm=firm.who, unit=view.units.power_unit, fall=view.rate(-onward.slope)),
                *lines,
                aim="Check that no firm gains by another price",
            )
        else:
            sheet.check(
                "no-lower-price", _NO_LOWER_PRICE(self, firm=firm.who), aim="Check that no firm gains by another price"
            )
        further = [each for each in peaks(firm, margins.demand, ZERO) if each.output >= margins.found.total]
        if len(further) > 1:
            compare_peaks(sheet, margins, firm, further)

    def chart(self, with_loss: bool = False) -> Figure:
        return seller_figure(self._against_rivals)

    def verdict(self) -> Text:
        firm, rival = self.winner.who, self.rival
        if rival and rival.entry_price == self.price.value:
            return _THREAT(self, firm=firm, output=self.output, price=self.price, rival=rival.who)
        rivals = say("any other firm that names a price" if self._do_others_sell else "any rival")
        return _UNTHREATENED(self, firm=firm, output=self.output, price=self.price, rivals=rivals)
