"""Firms that choose prices. Buyers go to the cheapest first, and the keenest are served first."""

from fractions import Fraction

from workings.errors import NoSolution
from workings.maths.rounding import brief
from workings.optimum.market import clear
from workings.studies.base import Outcome
from workings.studies.competition.best_response import Response, best_response
from workings.studies.competition.cournot import CournotOutcome
from workings.studies.competition.firm import Firm
from workings.studies.competition.game import Game
from workings.studies.competition.undercutting import Undercut
from workings.studies.competition.winner import Winner
from workings.studies.market.view import View
from workings.system.blocks import ZERO


def solve_prices(game: Game) -> Outcome:
    """The Bertrand equilibrium: one firm takes the market, or undercutting leaves the competitive price."""
    if len(game.firms) == 1:
        return CournotOutcome(game)
    outputs, price = _competitive_result(game)
    bests = {firm: best_response(firm, game.demand_on([firm]), ZERO) for firm in game.firms}
    for firm, best in bests.items():
        if best and _takes_the_market(game, firm, best):
            return Winner(game, firm, best.output, best.price)
    for firm, output in zip(game.firms, outputs, strict=True):
        _check_no_deviation(firm, output, price, bests[firm])
    return Undercut(game, outputs, price)


def _competitive_result(game: Game) -> tuple[list[Fraction], Fraction]:
    """Each firm's output and the price, if all offer at cost."""
    cleared = clear(game.system).dispatch
    view = View(cleared, game.period)
    bus = game.period.network.buses[0]
    outputs = [sum((Fraction(view.quantity(block).value) for block in firm.blocks), ZERO) for firm in game.firms]
    # Of a range of clearing prices only the top can last: below it, a firm could ask more and sell no less.
    _, top = cleared.price_range(bus, game.period) or (None, cleared.price(bus, game.period))
    limits = [Fraction(limit) for limit in (top, game.system.scenario.price_cap) if limit is not None]
    return outputs, min(limits, default=Fraction(cleared.price(bus, game.period)))


def _takes_the_market(game: Game, firm: Firm, best: Response) -> bool:
    """Whether the firm is the cheapest, and at its best price no rival would sell anything."""
    rivals = [other for other in game.firms if other != firm and (other.costs or other.least)]
    is_alone = all(not other.least and other.entry_price >= best.price for other in rivals)
    is_cheapest = all(firm.entry_price < other.entry_price for other in rivals)
    return bool(best.output) and is_alone and is_cheapest and not _leaves_room(game, best.output, best.price)


def _check_no_deviation(firm: Firm, output: Fraction, price: Fraction, best: Response | None) -> None:
    """Raises NoSolution if the firm would gain by leaving the competitive price."""
    if best is None:
        raise NoSolution(
            f"{firm.name} could raise its price without limit, since its rivals cannot serve all the fixed load; give that load a demand curve or a lost_load_value, or add a price_cap"
        )
    if best.gain > firm.gain(output, price):
        raise NoSolution(
            f"there is no equilibrium in pure strategies: at the competitive price of {brief(price)}, {firm.name} gains by asking {brief(best.price)} "
            "for what its rivals cannot serve as cheaply, and is then undercut again; give the firms level costs and ample capacity, or use study: cournot"
        )


def _leaves_room(game: Game, output: Fraction, price: Fraction) -> bool:
    """Whether at this price there is demand that only a rival firm could meet."""
    others = game.followers(game.firms)
    wanted = game.period.fixed_demand + sum(b.wanted(price)[0] or ZERO for b in others if b.sign < 0)
    offers = [block.wanted(price)[1] for block in others if block.sign > 0]
    return None not in offers and wanted > output + sum(offer or ZERO for offer in offers)
