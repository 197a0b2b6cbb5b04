"""What may close a network's working: its transfer factors, and the check on its surplus."""

from workings.derivation.claims import Claim
from workings.derivation.graph import finds
from workings.derivation.mentions import lines
from workings.derivation.sheet import ABOVE, Sheet
from workings.derivation.text import Text
from workings.maths.expr import figure, total
from workings.optimum.market import Market
from workings.studies.market.steps.transfer_factors import Factors, derive_factors, factors_topic
from workings.studies.market.view import Book
from workings.system.system import System

_NO_FACTORS = Claim(
    "network.no_factors",
    "There are no transfer factors: they belong to lines whose flows obey Kirchhoff's laws.",
    when="the case has no lines, or uses the transport model",
)
_FACTORS = Claim(
    "network.factors_read",
    "The table above gives the transfer factors: for example, 1 {unit} sent from bus {bus} to the reference, bus {slack}, "
    "puts {share} {unit} on {line}.",
    when="that is the size of the line's flow when 1 MW is put in at the bus and taken out at the reference",
)


def show_factors(sheet: Sheet, system: System) -> None:
    islands = [island for island in system.periods[0].network.islands if island.branches]
    if not islands or not islands[0].obeys_kirchhoff:
        sheet.exhibit("ptdf", _NO_FACTORS(system))
        return
    for island in islands:
        slack = system.slack(island.buses)
        if sheet.recall(factors_topic(island, slack)) is not ABOVE:
            derive_factors(sheet, island, slack, system.units.power_unit, again=True)


def factors_remark(system: System) -> Text:
    """Points to the factors, and reads one of them: the largest, unless it is the whole transfer."""
    island = next((each for each in system.periods[0].network.islands if each.branches), None)
    if island is None or not island.obeys_kirchhoff:
        return Text()
    factors = Factors.of(island, system.slack(island.buses))
    sizes = {(line, bus): abs(factors.values[line.name][bus]) for bus in island.buses for line in island.branches}
    line, bus = max(sizes, key=lambda pair: (0 < sizes[pair] < 1, sizes[pair]))
    share = factors(line, bus, 1 if factors.values[line.name][bus] > 0 else -1)
    unit = system.units.power_unit
    return _FACTORS((island, line), unit=unit, bus=bus, slack=factors.slack, share=share, line=lines(line.name))


def check_surplus(sheet: Sheet, market: Market, book: Book) -> None:
    """Finds the congestion surplus again from the shadow prices, where lines that are full in a loop are its only source."""
    view = book.views[0]
    if len(book.views) > 1 or market.posted or market.system.scenario.pricing != "marginal" or not view.full_lines:
        return
    network = view.period.network
    # Outside a loop the shadow price is the price gap, so the check would only repeat the sum.
    is_looped = network.obeys_kirchhoff and any(line.name not in network.radial for line in view.full_lines)
    found = {line.name for step in sheet.steps for line in finds(step)}
    is_worked = all(view.shadow_price(line).name in found for line in view.full_lines)
    if view.full_after_outage or network.is_lossy or not is_looped or not is_worked:
        return
    terms = (view.shadow_price(line) * figure(view.direction(line) * view.flow(line)) for line in view.full_lines)
    surplus = book.at(view, "congestion_surplus").equal_to(total(terms))
    reason = "As a check, the congestion surplus also equals shadow price times flow, summed over the full lines."
    sheet.check("surplus-check", reason, surplus, aim="Check the congestion surplus against the shadow prices")
