"""The offer of a seller that minds its worst outcomes: the objective at each corner, and the price of caution."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice
from typing import NamedTuple

from workings.derivation.citations import cited_in_passing
from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Table, Worked, headed, table
from workings.derivation.text import Text, joined, listing, say
from workings.maths.expr import Expr, Relation, Symbol, figure, symbol
from workings.studies.uncertainty.chances import MOST_WORKED, Extent, scenarios
from workings.studies.uncertainty.offer.neutral import tie_words, work_neutral
from workings.studies.uncertainty.offer.options import Rule
from workings.studies.uncertainty.offer.prospect import ZERO, Side
from workings.studies.uncertainty.offer.settling import Q, by_scenario, state_costs, state_prices
from workings.studies.uncertainty.offer.view import OfferView, stated

_MOST_CORNERS = 7  # that are all tried
_MOST_TERMS = 3  # of CVaR in a cell

_CROSS = Claim(
    "offer.cross",
    "The worst outcomes change where the profits of {scenarios} cross, at an offer {offer:sym}.",
    when="the two profits are equal at that offer, and the slope of CVaR changes there",
)
_EVERY_CORNER = Claim(
    "offer.every-corner",
    "{opening} each corner: {corners}.",
    when="the objective is straight between the offers that are tried",
)
_NEAR_CORNERS = Claim(
    "offer.near-corners",
    "There are too many corners to list. The objective is concave, so it is enough to set the solver's offer beside the corners next to it.",
    when="the objective is straight between the offers that are tried",
)
_GREATEST = Claim("offer.greatest", "The objective is greatest at {offer}.", when="no offer has a greater objective")
_NEUTRAL = Claim(
    "offer.neutral",
    "A seller that minds only the mean would offer {offer:eq}, and expect {profit:eq}.",
    when="that is the least offer of greatest expected profit, and that is its expected profit",
)


def define_cvar(sheet: Sheet) -> None:
    if sheet.first_time("cvar"):
        words = say(
            "The conditional value at risk (CVaR) at the level {level:sym} is the mean profit over the worst {tail} of "
            "outcomes, where a scenario on the boundary counts with only part of its probability. "
            "A cautious seller gives CVaR a weight {weight:sym}, and expected profit the rest:",
            level=symbol("α"),
            tail=1 - symbol("α"),
            weight=symbol("β"),
        )
        line = Relation(symbol("J"), "=", (1 - symbol("β")) * symbol("E[Ω]") + symbol("β") * symbol("CVaR"))
        sheet.principle("cvar", words, line, aim="Weigh expected profit against the mean of the worst outcomes")


def _ends(view: OfferView) -> list[Fraction]:
    """The corners that are no crossing. Under one price, profit does not bend at the output."""
    return [ZERO, view.prospect.capacity] if view.rule is Rule.ONE_PRICE else view.prospect.ends


def _every_corner(view: OfferView, offers: Sequence[Fraction]) -> Text:
    ends, kinds = _ends(view), [say("the limits")]
    crossings = [offer for offer in offers if offer not in ends]
    kinds += [say("the outputs")] if view.rule is not Rule.ONE_PRICE else []
    kinds += [say("the {crossings:crossing|crossings}", crossings=crossings)] if crossings else []
    opening = say("Try" if crossings else "No crossing bends the objective here. Try")
    return _EVERY_CORNER((view, offers), opening=opening, corners=kinds)


def all_corners(view: OfferView) -> list[Fraction] | None:
    """Every offer that could be the best; None if they are too many for a table."""
    prospect = view.prospect
    if view.chances.extent is Extent.SUMMARISED:
        return None
    corners = sorted({*_ends(view), *islice(prospect.corners(), _MOST_CORNERS + 1)})
    return corners if len(corners) <= _MOST_CORNERS else None


class _Line(NamedTuple):
    """A scenario's profit on one side of its output."""

    intercept: Expr
    slope: Expr

    @staticmethod
    def of(view: OfferView, name: str, price: Symbol) -> "_Line":
        return _Line(view.less_cost(price * view.output(name), name), view.day_ahead(name) - price)

    def figures(self, view: OfferView) -> tuple[Expr, Expr]:
        return figure(self.intercept, view.units.money_rate), figure(self.slope, view.units.price)

    def in_offer(self, view: OfferView) -> Expr:
        intercept, slope = self.figures(view)
        return intercept + slope * Q


def _state_lines(sheet: Sheet, view: OfferView) -> None:
    def cell(name: str, price: Symbol) -> Relation | Expr:
        revenue = figure(price) * figure(view.output(name))
        fixed = revenue - figure(view.costs[name])
        short = _Line.of(view, name, price).in_offer(view)
        long = fixed + (figure(view.day_ahead(name)) - figure(price)) * Q
        return short if long == short else Relation(long, "=", short)

    if view.rule is Rule.ONE_PRICE:
        head, prices = ["Profit"], [view.balancing]
    else:
        head, prices = ["Profit with a surplus", "Profit with a shortage"], [view.long, view.short]
    rows = [[name, *(cell(name, price(name)) for price in prices)] for name in view.names]
    grid = table(["Scenario", *(headed(label, view.units.money_rate) for label in head)], rows)
    aim = "Write each scenario's profit as a function of the offer"
    sheet.set_up("lines", f"{aim}.", grid, aim=aim)


def _crossing(sheet: Sheet, view: OfferView, offer: Symbol) -> Symbol:
    """Works out a corner that is no limit or output."""
    at, prospect = Fraction(offer.value), view.prospect
    below, above = (dict(prospect.worst(at, side)) for side in Side)
    moved = [each for each in prospect.payoffs if below.get(each) != above.get(each)]
    pair = next(
        (one.name, other.name)
        for one, other in combinations(moved, 2)
        if one.profit(at) == other.profit(at) and one.slope(at, Side.ABOVE) != other.slope(at, Side.ABOVE)
    )
    lines = [_Line.of(view, name, view.settling_price(name, offer)) for name in pair]
    flat, steep = sorted(lines, key=lambda line: line.slope.value)
    (high, lower), (low, higher) = flat.figures(view), steep.figures(view)
    found = offer.equal_to((high - low) / (higher - lower))
    equation = Relation(lines[0].in_offer(view), "=", lines[1].in_offer(view))
    words = _CROSS((view, pair, at), scenarios=scenarios(pair), offer=offer)
    sheet.set_up("crossing", words, equation, found, aim="Find where the worst scenarios change places")
    return found


class _Trial(NamedTuple):
    offer: Expr
    profits: dict[str, Symbol]
    mean: Symbol
    cvar: Symbol
    objective: Symbol

    @staticmethod
    def of(view: OfferView, number: str, offer: Expr) -> "_Trial":
        at = Fraction(offer.value)
        profits = {name: view.money("Ω", name, number).equal_to(view.profit_at(name, offer)) for name in view.names}
        mean = view.money("E[Ω]", number).equal_to(view.chances.mean(profits.__getitem__))
        cvar = view.money("CVaR", number).equal_to(view.tail_mean(at, profits))
        objective = view.money("J", number, value=view.prospect.objective(at)).equal_to(view.blend(mean, cvar))
        return _Trial(offer, profits, mean, cvar, objective)


def _trials(sheet: Sheet, view: OfferView, offers: Sequence[Fraction]) -> Iterator[_Trial]:
    for n, at in enumerate(offers, 1):
        offer = view.symbol("Q", str(n), unit=view.units.power, value=at)
        yield _Trial.of(view, str(n), view.point(at) if at in _ends(view) else _crossing(sheet, view, offer))


def _profit_table(view: OfferView, trials: Sequence[_Trial]) -> Table:
    rows = [[name, *(trial.profits[name] for trial in trials)] for name in view.names]
    rows.append([say("Expected"), *(trial.mean for trial in trials)])
    head = ["Scenario", *(say("At {offer}", offer=trial.offer) for trial in trials)]
    return table(head, rows, caption=headed("Profit at each offer", view.units.money_rate))


def _objective_table(view: OfferView, trials: Sequence[_Trial], best: int) -> Table:
    def row(trial: _Trial) -> list[object]:
        worst = [each.name for each, _ in view.prospect.worst(Fraction(trial.offer.value))]
        names = listing(worst, last=", ") if len(worst) <= MOST_WORKED else scenarios(worst)
        is_short = len(worst) <= _MOST_TERMS and not is_many
        cvar = Worked(trial.cvar) if is_short else stated(trial.cvar)
        return [
            trial.offer,
            None if is_many else names,
            stated(trial.mean) if is_many else None,
            cvar,
            Worked(trial.objective),
        ]

    money, is_many = view.units.money_rate, view.chances.extent is Extent.SUMMARISED
    head = [headed(label, money) for label in ("Expected profit", "CVaR", "Objective")]
    return table([headed("Offer", view.units.power), "Worst", *head], map(row, trials), [best])


def work_cautious(sheet: Sheet, view: OfferView) -> None:
    prospect, corners, is_many = view.prospect, all_corners(view), view.chances.extent is Extent.SUMMARISED
    define_cvar(sheet)
    if sheet.first_time(("corners", view.rule is Rule.ONE_PRICE)):
        words = say(
            "The objective is made of straight pieces, so it is greatest at a corner. {bends} "
            "where two scenarios' profits cross and so change which outcomes are the worst.",
            bends=say(
                "Under one price it can bend only"
                if view.rule is Rule.ONE_PRICE
                else "It can bend only at an output, or"
            ),
        )
        sheet.principle("corners", words, aim="See that the best offer is at a corner of the objective")
    state_prices(sheet, view)
    state_costs(sheet, view)
    if not is_many and sheet.first_time(("offer lines", view.period.name, prospect.payoffs)):
        _state_lines(sheet, view)
    offers = corners or sorted({prospect.best, *(prospect.corner_beside(prospect.best, side) for side in Side)})
    trials, best = list(_trials(sheet, view, offers)), offers.index(prospect.best)
    tables: list[Item] = [] if is_many else [_profit_table(view, trials)]
    words = _every_corner(view, offers) if corners else _NEAR_CORNERS((view, offers))
    words += say("Here {level:eq} and {weight:eq}.", level=view.level, weight=view.weight)
    sheet.set_up(
        "trials", words, *tables, _objective_table(view, trials, best), aim="Find the objective at each corner"
    )
    source = trials[best].offer
    line = view.offer.equal_to(source) if isinstance(source, Symbol) else view.offer
    words = _GREATEST(view, offer=view.power(prospect.best)) + tie_words(view, prospect)
    sheet.decision("offer", words, line, aim="Choose the offer with the greatest objective")


def work_neutral_offer(sheet: Sheet, view: OfferView) -> None:
    """The best offer without caution, and its expected profit: cited, read from the table of corners, or worked."""
    offer, profit = view.neutral_offer, view.neutral_profit
    words, items = _NEUTRAL(view, offer=offer, profit=profit), list[Item]()
    source = sheet.recall(view.topic("expected_profit", is_neutral=True))
    if source and not source.is_above:
        theirs = view.money("E[Ω]", value=profit.value)
        found = say("That was found in {source}.", source=source)
        words = joined([words + found, cited_in_passing(source, [theirs])])
    elif view.prospect.is_cautious and all_corners(view):
        words = say("Look along the row of expected profits.") + words
    elif view.prospect.is_cautious:
        with sheet.section("neutral"):
            sheet.set_up("aim", "Now leave caution aside.")
            work_neutral(sheet, view, offer)
        if view.chances.extent is not Extent.SUMMARISED:
            profits = {
                name: view.money("Ω", name, "neutral").equal_to(view.profit_at(name, offer)) for name in view.names
            }
            items = [by_scenario(view, [("Profit", profits.__getitem__)])]
            items += view.chances.work_mean(profit, profits.__getitem__, say("profit"))
    sheet.decision("neutral", words, *items, aim="Find the best offer without caution")
