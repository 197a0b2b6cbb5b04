"""The measures of market power: mark-up, Lerner index, market shares and concentration."""

from collections.abc import Mapping
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.ledger import Ledger, Topic
from workings.derivation.roots import solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text
from workings.maths.expr import Relation, Symbol, symbol, total
from workings.maths.units import PERCENT, Unit
from workings.studies.competition.firm import Firm
from workings.studies.competition.game import Game
from workings.studies.competition.segments import Side, beside
from workings.system.system import System

_TOPICS = {
    "competitive_price": Topic("Competitive price"),
    "markup": Topic(
        "Mark-up", "The mark-up is the price less the competitive price.", noun="mark-up over the competitive price"
    ),
    "lerner": Topic(
        "Lerner index",
        "A firm's Lerner index is the gap between the price and its marginal cost, as a share of the price.",
        "Firm",
        noun="Lerner index",
    ),
    "_efficient_output": Topic("Competitive output"),
    "_next_cost": Topic("Marginal cost", "Find the marginal cost of the first output that the firm holds back."),
    "_generated": Topic("Total generation", "Add up all that is generated.", is_sum=True),
    "market_share": Topic(
        "Market share", "An owner's market share is its output as a percentage of all generation.", "Owner"
    ),
    "hhi": Topic(
        "Concentration",
        "The Herfindahl–Hirschman index (HHI) is the sum of the squares of the market shares.",
        noun="Herfindahl–Hirschman index",
    ),
}
_MONOPOLY_HHI = 10_000
_ONE_SELLER = Claim(
    "games.one-seller",
    "An HHI of {hhi} is the highest possible: one owner has the whole market.",
    when="only one owner generates",
)
_LIKE_EQUAL_FIRMS = Claim(
    "games.like-equal-firms",
    "An HHI of {hhi} is that of about {count} firms of equal size.",
    when="that is the reciprocal of the sum of the squared shares",
)


def enter_market_power(
    ledger: Ledger, system: System, outputs: Mapping[Firm, Symbol], competitive_price: Symbol
) -> None:
    ledger.topics |= _TOPICS
    if system.scenario.tax:
        lerner = _TOPICS["lerner"]
        ledger.topics["lerner"] = lerner._replace(reason=f"{lerner.reason} The tax counts as part of that cost.")
    price, fair = ledger("price"), ledger.add("competitive_price", competitive_price)
    ledger.add("markup", symbol("M", unit=system.units.price).equal_to(price - fair))
    for firm, output in outputs.items():
        if output.value and price.value > 0:
            cost = _dearest_running(ledger, firm) + system.scenario.tax
            ledger.add("lerner", symbol("Lerner", firm.name).equal_to((price - cost) / price), firm.name)
    _enter_concentration(ledger, system.units.power)


def enter_loss_triangle(ledger: Ledger, game: Game, output: Symbol, loss: Symbol) -> bool:
    """Enters one firm's deadweight loss as the triangle between demand and marginal cost. False if it is no such thing."""
    [firm], amount, price = game.firms, Fraction(output.value), ledger("price")
    stretch, costs = beside(game.demand, amount, Side.ABOVE), firm.costs_beside(amount, Side.ABOVE)
    if not loss.value or stretch is None or costs is None or costs.slope == stretch.slope:
        return False
    ideal = output.marked("*").given((stretch.intercept - costs.intercept) / (costs.slope - stretch.slope))
    cost = symbol("MC", firm.subscript, "next", unit=price.unit).equal_to(firm.marginal_cost(costs, output))
    area = (price - cost) * (ideal - output) / 2
    is_straight = stretch.holds(Fraction(ideal.value)) and costs.holds(Fraction(ideal.value))
    # A firm that has sold ahead more than it makes holds nothing back: its loss is on what it makes too much.
    if not is_straight or ideal.value < amount or area.value != loss.value:
        return False
    ledger.add("_efficient_output", ideal)
    ledger.add("_next_cost", cost)
    ledger.add("deadweight_loss", loss.equal_to(area))
    reason = "The deadweight loss is the surplus on the output held back: the triangle between the demand curve and marginal cost."
    ledger.topics["deadweight_loss"] = ledger.topics["deadweight_loss"]._replace(reason=reason)
    return True


def work_efficient_output(sheet: Sheet, game: Game, output: Symbol, ideal: Symbol) -> None:
    """The far corner of the triangle of loss, on the stretches that run on from the firm's output."""
    [firm], amount, unknown = game.firms, Fraction(output.value), ideal.given(None)
    stretch, costs = beside(game.demand, amount, Side.ABOVE), firm.costs_beside(amount, Side.ABOVE)
    assert stretch
    assert costs
    equation = Relation(stretch.formula(unknown), "=", firm.marginal_cost(costs, unknown))
    _, lines = solve_polynomial(equation, ideal)
    reason = (
        "Under perfect competition, marked with a star, output would grow until the price fell to marginal cost. "
        "Follow both curves on from the firm's present output."
    )
    sheet.calculation("efficient-output", reason, equation, *lines, aim="Find the output under perfect competition")


def concentration_words(hhi: Symbol) -> Text:
    if hhi.value == _MONOPOLY_HHI:
        return _ONE_SELLER(None, hhi=hhi)
    return _LIKE_EQUAL_FIRMS(None, hhi=hhi, count=round(_MONOPOLY_HHI / Fraction(hhi.value), 1))


def _dearest_running(ledger: Ledger, firm: Firm) -> Symbol:
    """The highest marginal cost among the firm's units that run."""
    costs = (ledger("marginal_cost", name) for name in firm.units if ledger("output", name).value)
    return max(costs, key=lambda each: each.value)


def _enter_concentration(ledger: Ledger, power: Unit) -> None:
    made = {entry.name: entry.symbol for entry in ledger.select("owner_output") if entry.name}
    whole = symbol("P", "all", unit=power).equal_to(total(own for own in made.values() if own.value))
    if whole.value <= 0:
        return
    ledger.add("_generated", whole)
    shares = [
        ledger.add("market_share", symbol("s", owner, unit=PERCENT).equal_to(100 * (own / whole)), owner)
        for owner, own in made.items()
    ]
    ledger.add("hhi", symbol("HHI").equal_to(total(share**2 for share in shares if share.value)))
