"""The working for a line that would carry nothing, however large it was."""

from collections.abc import Collection
from itertools import product

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.maths.expr import Expr, total
from workings.studies.base import Origin
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.view import View
from workings.studies.transmission.decision import Decision
from workings.studies.transmission.options import Coalition
from workings.studies.transmission.value_curve import cite_market

_RESULTS = ("price_gap", "rent", "line_cost", "objective", "gain")

_UNUSED = Claim("line.unused", "Even with no limit, {line} would carry nothing.", when="its flow with no limit is zero")


def work_unused_line(sheet: Sheet, decision: Decision, stems: Collection[str]) -> None:
    line, sweep, investor = str(decision.options.line), decision.sweep, decision.options.investor
    periods = [view.period.name for view in sweep.closed.views]
    cite_market(sheet, sweep.unlimited, "flow", [(line, each) for each in periods], Origin("with no limit on the line"))
    flows = [sweep.unlimited.ledger("flow", line, each) for each in periods]
    sheet.decision(
        "unused",
        _UNUSED(decision, line=lines(line)),
        decision.full.equal_to(flows[0]) if len(flows) == 1 else decision.full,
        decision.capacity,
        aim="See whether the line would be used at all",
    )
    closed = Origin("with no capacity on the line")
    if "price_gap" in stems:
        cite_market(
            sheet, sweep.closed, "price", list(product(sweep.closed.system.scenario.ends(line), periods)), closed
        )
    results = {stem: decision.ledger(stem) for stem in _RESULTS if stem in stems}
    if isinstance(investor, Coalition) and "objective" in stems:
        for stem, names in (("profit", investor.generators), ("payment", investor.loads)):
            cite_market(sheet, sweep.closed, stem, [(name, "") for name in names], closed)
        results["objective"] = results["objective"].equal_to(_net_income(sweep.closed, investor))
    if "price_gap" in results and results["price_gap"].value:
        results["price_gap"] = results["price_gap"].equal_to(_gap(sweep.closed, line))
    if results:
        sheet.calculation("results", "With nothing built:", *results.values())


def _net_income(market: MarketOutcome, members: Coalition) -> Expr:
    """Per hour: its generators' profits, less what its loads pay."""
    net = total(market.ledger("profit", name) for name in dict.fromkeys(members.generators))
    for name in dict.fromkeys(members.loads):
        net -= market.ledger("payment", name)
    return net if market.system.hours == 1 else net / market.system.hours


def _gap(market: MarketOutcome, name: str) -> Expr:
    """In the direction in which the line would carry power, averaged over the hours."""

    def difference(view: View) -> Expr:
        line = view.period.network.by_name[name]
        sending, receiving = (line.start, line.end)[:: view.direction(line)]
        return view.price(receiving) - view.price(sending)

    if len(market.views) == 1:
        return difference(market.views[0])
    return total(view.period.hours * difference(view) for view in market.views) / market.system.hours
