"""The nodal prices that support the final dispatch, from its marginal units and its full lines."""

from collections.abc import Sequence

from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.graph import finds
from workings.derivation.sheet import ABOVE, Sheet
from workings.derivation.text import say
from workings.maths.expr import symbol
from workings.studies.market.methods.islands import Stage, is_cited, topic
from workings.studies.market.methods.method import Island
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.steps.price_range import explain_zone_price, tabulate_ranges
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import View, place, subject
from workings.studies.zonal.shadow_prices import Margins
from workings.studies.zonal.stages import Hour
from workings.system.blocks import Block
from workings.system.network import Network

_SAME_DISPATCH = Claim(
    "zonal.same-dispatch",
    "A nodal market {seeks} on the real network, just as the redispatch does, so the final dispatch clears it too.",
    when="the nodal market's dispatch costs the same as the final one",
)
_MARGINAL = Claim(
    "zonal.marginal",
    "{units} {units:is between its limits, so it|are between their limits, so each} sets the price at its own bus.",
    when="each is strictly inside its range, and the nodal price at its bus is its marginal cost or value",
)
_SUPPORTING = Claim(
    "zonal.supporting",
    "At the following prices no unit would gain by changing its output.",
    when="each unit's final quantity is one that it would choose at the nodal price of its bus",
)
_ONE_PRICE = Claim(
    "zonal.one-price",
    "No line's limit adds to the cost, so {buses} share one price.",
    when="the nodal market has the same price at each of these buses",
)


def work_nodal_prices(sheet: Sheet, hour: Hour) -> None:
    view = hour.final
    if sheet.first_time("nodal comparison"):
        seeks = say("maximises welfare" if view.dispatch.system.has_responsive_load else "minimises cost")
        sheet.principle("nodal", _SAME_DISPATCH(hour, seeks=seeks), aim="Price the final dispatch bus by bus")
    found = {(line.name, line.value) for step in sheet.steps for line in finds(step)}
    for island in view.period.network.islands:
        prices = list(dict.fromkeys(map(view.price, island.buses)))
        market = Island(sheet, view, island, frozenset({"price"}), None)
        with sheet.section(f"prices {island.buses[0]}"):
            if all((price.name, price.value) in found for price in prices):
                sheet.set_up("found", citation(ABOVE, prices))
            elif (source := sheet.recall(topic(market, Stage.PRICES))) and not source.is_above:
                is_cited(market, Stage.PRICES)  # an optimal power flow finds them along with the dispatch
            else:
                _work_island(sheet, view, island)


def _work_island(sheet: Sheet, view: View, island: Network) -> None:
    margins = Margins(view, Factors.of(island, view.dispatch.system.slack(island.buses)))
    marginal, full, setters = margins.marginal, margins.full, list(margins.marginal)
    if setters:
        _price_at_margins(sheet, view, [marginal[bus] for bus in (setters[:1] if view.has_one_zone else setters)])
    elif not full:
        explain_zone_price(sheet, view, island.buses)
        setters = [island.buses[0]]
    others = [bus for bus in island.buses if bus not in setters]
    if not others or view.has_one_zone:
        return
    is_open = bool(full) and any(view.dispatch.price_range(bus, view.period) for bus in others)
    if is_open or (full and not margins.are_fixed):
        tabulate_ranges(sheet, [view], island.buses)
        reason = _SUPPORTING((view, island.buses))
        sheet.decision("supporting", reason, *map(view.price, others), aim="Find prices that support the dispatch")
    elif margins.binding:
        _by_shadow_prices(sheet, margins)
    else:
        same = (view.price(bus).equal_to(view.price(setters[0])) for bus in others)
        sheet.calculation("one-price", _ONE_PRICE((view, island.buses), buses=place(island.buses)), *same)


def _price_at_margins(sheet: Sheet, view: View, marginal: Sequence[Block]) -> None:
    state_marginal_costs(sheet, view, marginal, cites=False)
    state_marginal_values(sheet, view, marginal)
    own = [view.price(block.bus).equal_to(view.marginal_at(block, view.quantity(block))) for block in marginal]
    reason = _MARGINAL((view, marginal), units=list(map(subject, marginal)))
    if view.has_one_zone and len(buses := view.period.network.buses) > 1:
        reason += _ONE_PRICE((view, buses), buses=say("all the buses"))
    sheet.decision("marginal-prices", reason, *own, aim="Let each marginal unit set the price at its own bus")


def _by_shadow_prices(sheet: Sheet, margins: Margins) -> None:
    view, factors, base = margins.view, margins.factors, margins.base
    derive_factors(sheet, factors.network, factors.slack, view.units.power_unit)
    why = say(
        "Sending 1 {unit} from bus {base} to another bus adds the difference between their factors to a full line's flow, "
        "counted the way that it runs. The price there is higher by that times the line's shadow price {shadow:sym}.",
        unit=view.units.power_unit,
        base=base,
        shadow=symbol("μ"),
    )
    margins.find_shadows(sheet, {bus: view.price(bus) for bus in margins.marginal}, why)
    buses = (bus for bus in factors.network.buses if bus not in margins.marginal)
    others = [view.price(bus).equal_to(margins.carried(view.price(base), bus)) for bus in buses]
    sheet.calculation("prices", "The same rule gives the other prices.", *others, aim="Find the other nodal prices")
