"""Firms that choose any output, each taking the others' as given. One firm is a monopoly."""

from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.figures import Figure
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import figure, total
from workings.studies.competition.charts import reaction_figure, seller_figure
from workings.studies.competition.curve_steps import state_demand, state_firm_costs
from workings.studies.competition.equilibrium import equilibria
from workings.studies.competition.firm import Firm
from workings.studies.competition.game import Game
from workings.studies.competition.game_outcome import GameOutcome
from workings.studies.competition.margins import Margins
from workings.studies.competition.rivals import work_rivals
from workings.studies.competition.segments import Side
from workings.studies.competition.single_firm import work_single_firm
from workings.studies.competition.stops import stop_words

_MOST_NAMED = 4
_ANOTHER = Claim(
    "games.another-equilibrium",
    "A total of {total} at {price} is an equilibrium too. By convention, take the one with the most output.",
    when="no firm gains by deviating there, and it has no more output than the one reported",
)
_EQUILIBRIUM = Claim(
    "games.cournot-verdict",
    "At the Cournot equilibrium {firms} {firms:sells|sell} {total}{firms:| in all}.",
    when="that is the sum of their results, and no firm gains by any other output",
)
_EQUILIBRIUM_OF_MANY = Claim(
    "games.cournot-verdict-unnamed",
    "At the Cournot equilibrium the firms that can move the price sell {total} in all.",
    when="that is the sum of their results, and no firm gains by any other output",
)
_NOT_UNIQUE = Claim(
    "games.not-unique", "This is not the only equilibrium.", when="no firm gains by deviating from some other outputs"
)
_OTHER_SPLITS = Claim(
    "games.other-splits",
    "Other splits of that total are equilibria too, so each firm's share is only one of many.",
    when="no firm gains by deviating from some other outputs with the same total",
)
_AT_THE_CAP = Claim("games.price-at-cap", "That price is the cap.", when="the price equals the cap")
_PART_SOLD = Claim(
    "games.part-sold-ahead",
    "Having sold {ahead} ahead, {firm} gains from a higher price only on the other {rest}.",
    when="its contracts come to the first figure, and its output to the sum of the two",
)
_ALL_SOLD = Claim(
    "games.all-sold-ahead",
    "Having sold {ahead} ahead, {firm} has nothing to gain from a higher price.",
    when="its contracts come to that, which is no less than its output",
)
_PRICE = Claim("games.price-verdict", "The price is {price}.", when="that is the result")
_HOLD_BACK = Claim(
    "games.hold-back",
    "To keep the price at {price}, {firms} {firms:holds|hold} back output that would cost less than that.",
    when="each could make one more unit for less than the price, and that would lower the price",
)
_ALL_HOLD_BACK = Claim(
    "games.all-hold-back",
    "To keep the price at {price}, every firm holds back output that would cost less than that.",
    when="every firm could make one more unit for less than the price, and that would lower the price",
)
_STAY_OUT = Claim(
    "games.stay-out",
    "{firms} {firms:stays|stay} out, since that price is no more than {firms:its marginal cost|their marginal costs}.",
    when="each produces nothing, and its first unit would cost at least the price",
)
_NONE_HELD_BACK = Claim(
    "games.nothing-held-back",
    "The price is {price}, and no output that would cost less than that is held back.",
    when="no firm could make one more unit for less than the price",
)


def cournot_principle(sheet: Sheet) -> Text:
    if not sheet.first_time("cournot"):
        return say("Again, at a Cournot equilibrium each firm's output is its best response to the others'.")
    return say(
        "In Cournot competition each firm chooses its output, taking its rivals' as given, and the total sets the price. "
        "At a Nash equilibrium every output is a best response to the others, so no firm gains by changing alone."
    )


class CournotOutcome(GameOutcome):
    def __init__(self, game: Game) -> None:
        self.found, *self.others = equilibria(game.firms, game.demand)
        super().__init__(game, self.found.outputs, self.found.price)
        self.margins = Margins(game, game.firms, self.view, self.found, self.outputs, self.price)
        # The chart earns its space where it shows the two curves that the working has crossed.
        if len(game.firms) <= 2 and self.found.is_smooth and len(self.margins.free) == len(game.firms):
            self.usual = [*self.usual, "curves"]

    def principle(self, sheet: Sheet) -> Text:
        game = self.game
        if len(game.firms) > 1:
            rule = say(
                "A firm's best response is where its marginal revenue equals its marginal cost, unless a limit stops it first."
            )
            return cournot_principle(sheet) + rule if sheet.first_time("best response") else cournot_principle(sheet)
        if not sheet.first_time("monopoly"):
            return say("Again, the firm compares its marginal revenue with its marginal cost.")
        if any(block.sign > 0 for block in game.followers(game.firms)):
            opening = say("A dominant firm acts as a monopoly on the demand that the other sellers leave.")
        else:
            opening = say("A monopoly knows that selling more lowers the price.")
        return opening + say(
            "It raises its output until marginal revenue equals marginal cost, unless a limit or a corner of the demand curve that it faces stops it first."
        )

    def play(self, sheet: Sheet) -> None:
        game, view = self.game, self.view
        state_firm_costs(sheet, game, view, game.firms)
        state_demand(sheet, game, view, game.firms)
        (work_rivals if len(game.firms) > 1 else work_single_firm)(sheet, self.margins)
        for other in self.others:
            if self.found.is_shared and (other.total, other.price) == (self.found.total, self.found.price):
                continue  # one more split of the total that the working has shared out
            words = _ANOTHER((self.margins, other), total=view.power(other.total), price=view.rate(other.price))
            sheet.decision("other-equilibrium", words, aim="Look for another equilibrium")

    def chart(self, with_loss: bool = False) -> Figure:
        if len(self.game.firms) > 1:
            return reaction_figure(self.margins)
        [firm], free = self.game.firms, self.competitive.views[0]
        # With a tax, the area between the curves is not the whole loss.
        if not with_loss or self.system.scenario.tax:
            return seller_figure(self.margins)
        return seller_figure(self.margins, Fraction(sum(free.quantity(block).value for block in firm.blocks)))

    def verdict(self) -> Text:
        firms, margins = self.game.firms, self.margins
        if len(firms) == 1:
            words = stop_words(margins, firms[0]) + self._price_words()
        else:
            words = self._total_words() + self._price_words() + (_AT_THE_CAP(margins) if margins.is_capped else Text())
            if 0 < len(out := [firm for firm in firms if self._is_priced_out(firm)]) <= _MOST_NAMED:
                words += _STAY_OUT((margins, out), firms=[firm.who for firm in out])
            if self.found.is_shared and all(other.total == self.found.total for other in self.others):
                words += _OTHER_SPLITS((margins, []))
            elif self.others:
                words += _NOT_UNIQUE((margins, self.others))
        return words + sentences(self._cover_words(firm) for firm in firms if firm.cover > 0)

    def _total_words(self) -> Text:
        whole = figure(total(self.outputs.values()), self.view.units.power)
        selling = [firm for firm, output in self.outputs.items() if output.value]
        if not 0 < len(selling) <= _MOST_NAMED:
            return _EQUILIBRIUM_OF_MANY((self.margins, self.game.firms), total=whole)
        return _EQUILIBRIUM((self.margins, selling), firms=[firm.who for firm in selling], total=whole)

    def _cover_words(self, firm: Firm) -> Text:
        rest = figure(self.margins.exposed(firm, self.outputs[firm]), self.view.units.power)
        claim = _PART_SOLD if rest.value > 0 else _ALL_SOLD
        return claim((self.game, firm), firm=firm.who, ahead=self.view.power(firm.cover), rest=rest)

    def _price_words(self) -> Text:
        firms, margins = self.game.firms, self.margins
        holding = [firm for firm in firms if self._has_cheap_spare(firm)]
        if not holding:
            return _NONE_HELD_BACK(margins, price=self.price)
        if self.found.total != self.game.demand[-1].end:  # where it ends, no more could be sold
            if len(holding) == len(firms) > 1:
                return _ALL_HOLD_BACK((margins, holding), price=self.price)
            if len(holding) <= _MOST_NAMED:
                return _HOLD_BACK((margins, holding), price=self.price, firms=[firm.who for firm in holding])
        return _PRICE(margins, price=self.price)

    def _is_priced_out(self, firm: Firm) -> bool:
        return not self.margins.amount(firm) and firm.most != 0 and not self._has_cheap_spare(firm)

    def _has_cheap_spare(self, firm: Firm) -> bool:
        output = self.margins.amount(firm)
        costs = firm.costs_beside(output, Side.ABOVE)
        return costs is not None and costs.at(output) < self.found.price
