"""The market in the periods when the line has room, where the price gap has not called for its price."""

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.optimum.constraints import operating_constraints
from workings.studies.market.methods.catalogue import work_price
from workings.studies.market.outcome import MarketOutcome
from workings.studies.transmission.stretches import MarketStretch

_SPARE = Claim(
    "line.spare_period",
    "In {period:period} the line has room, so clear the market with its limit lifted.",
    when="within the stretch, that period's prices are those with no limit on the line",
)


def work_spare_periods(sheet: Sheet, stretch: MarketStretch, unlimited: MarketOutcome) -> None:
    """Periods that are tied together are left to the conditions that solve them all."""
    if operating_constraints(unlimited.market.system):
        return
    for view, free in zip(stretch.views, unlimited.views, strict=True):
        name, buses = view.period.name, view.period.network.buses
        is_same = all(view.price(bus) == free.price(bus) for bus in buses)
        if stretch.branch(view) not in view.full_lines and is_same:
            with sheet.section(f"spare {name}"):
                sheet.set_up("aim", _SPARE(stretch, period=name), aim="Clear the periods in which the line has room")
                work_price(sheet, free)
