"""A line's transfer factors once another line is lost."""

from collections.abc import Iterable
from dataclasses import replace

from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, table
from workings.derivation.text import say
from workings.maths.expr import Symbol, figure, symbol
from workings.maths.units import RATIO
from workings.studies.market.steps.period_tables import in_full
from workings.studies.market.steps.transfer_factors import Factors
from workings.system.outages import Contingency

_MOST_BUSES_WORKED = 4


def share_of(outage: Contingency) -> Symbol:
    return symbol("share", outage.line.name, f"{outage.lost.name} out", unit=RATIO).given(outage.share)


def factors_after(outage: Contingency, factors: Factors) -> Factors:
    """Those of the line that remains, alone."""
    own, lost = factors.values[outage.line.name], factors.values[outage.lost.name]
    return replace(factors, values={outage.line.name: {bus: own[bus] + outage.share * lost[bus] for bus in own}})


def derive_factors_after(sheet: Sheet, outages: Iterable[Contingency], factors: Factors) -> None:
    """Each once in a part."""
    new = [o for o in outages if sheet.first_time((sheet.label, "outage factors", o.line.name, o.lost.name))]
    if new:
        buses = factors.network.buses
        cells = ([o.line.name, o.lost.name, *(_cell(o, factors, bus) for bus in buses)] for o in new)
        head = ["Line", "With this out", *(say("Bus {bus}", bus=bus) for bus in buses)]
        reason = "After an outage, a line's transfer factors are its own plus its share of the lost line's."
        sheet.calculation("outage-factors", reason, table(head, cells), aim="Find the transfer factors after an outage")


def _cell(outage: Contingency, factors: Factors, bus: str) -> Worked | Symbol:
    own, moved = factors(outage.line, bus), figure(share_of(outage)) * factors(outage.lost, bus)
    factor = symbol("factor", outage.line.name, bus, unit=RATIO).equal_to(in_full(own, moved))
    is_shown = len(factors.network.buses) <= _MOST_BUSES_WORKED and bus != factors.slack
    return Worked(factor) if is_shown else factor
