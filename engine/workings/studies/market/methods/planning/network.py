"""The prices and balances of one period of a plan: by price areas, or with a full line in a loop, by transfer factors."""

from collections.abc import Collection, Sequence
from contextlib import nullcontext

from workings.derivation.equations import Condition
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Symbol, balance, total
from workings.studies.market.methods.planning.outputs import amount
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.flows import check_limits, work_flows
from workings.studies.market.steps.period_words import in_periods
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import View
from workings.system.network import Branch, Network

_MOST_PERIODS_NAMED = 4
_BALANCE_AIM = "Balance supply and demand in each period"


def _full(view: View, island: Network) -> list[Branch]:
    return [line for line in view.full_lines if line.name in island.by_name]


def _is_meshed(view: View, island: Network) -> bool:
    """Whether a full line lies in a loop that shares out the flows."""
    return island.obeys_kirchhoff and any(line.name not in island.radial for line in _full(view, island))


def _areas(view: View) -> list[Network]:
    """The groups of buses that share one price."""
    plain = (island for island in view.period.network.islands if not _is_meshed(view, island))
    return [area for island in plain for area in island.without(_full(view, island)).islands]


def _meshes(view: View) -> list[Factors]:
    islands = (island for island in view.period.network.islands if _is_meshed(view, island))
    return [Factors.of(island, view.dispatch.system.slack(island.buses)) for island in islands]


def state_factors(sheet: Sheet, view: View) -> None:
    for mesh in _meshes(view):
        derive_factors(sheet, mesh.network, mesh.slack, view.units.power_unit)
    is_split = not view.has_one_zone and any(len(area.buses) > 1 for area in _areas(view))
    if is_split and sheet.first_time("areas of a plan"):
        sheet.set_up("build/areas", "Buses that are joined by lines with room to spare share a price, named after the first.")  # fmt: skip


def add_prices(found: Conditions, view: View) -> None:
    for area in _areas(view):
        price = view.price(area.buses[0])
        found.unknowns.append(price)
        found.aliases |= {view.price(bus).name: price for bus in area.buses if view.price(bus).name != price.name}
    for mesh in _meshes(view):
        full = _full(view, mesh.network)
        found.unknowns += [*map(view.price, mesh.network.buses), *map(view.shadow_price, full)]
        reason = say(
            "Each price is that at the reference bus, less each full line's shadow price {price:sym} times its transfer factor.",
            price=Symbol(view.shadow_price(full[0]).name._replace(sub=(), sup="")),
        )
        for bus in (bus for bus in mesh.network.buses if bus != mesh.slack):
            parts = (mesh(line, bus, view.direction(line)) * view.shadow_price(line) for line in full)
            formula = balance([view.price(mesh.slack)], parts)
            label = f"build/nodal.{bus}@{view.period.name}"
            found.economic.append(Condition(label, reason, view.price(bus), formula, aim="Relate the prices by the transfer factors"))  # fmt: skip


def _sides(view: View, buses: Collection[str]) -> tuple[list[Expr], list[Expr]]:
    """What is put in at these buses, and what is taken out."""
    supply, demand = ([amount(view, b) for b in view.period.blocks_at(buses) if b.sign == sign] for sign in (1, -1))
    return supply, [*(view.power(load.demand) for load in view.period.fixed_at(buses)), *demand]


def _balance_words(view: View, piece: Network) -> Text:
    is_few = len(view.dispatch.system.periods) <= _MOST_PERIODS_NAMED
    when = in_periods([view]) if is_few else say(" in each period")
    if any(line.leaving(piece.buses) for line in view.full_lines):
        return say("Supply meets demand in each price area{when}, with each full line at its limit.", when=when)
    return say("Supply meets demand{when}.", when=when)


def add_balances(found: Conditions, view: View) -> None:
    for piece in (*_areas(view), *(mesh.network for mesh in _meshes(view))):
        supply, demand = _sides(view, piece.buses)
        for line in view.full_lines:
            leaving = line.leaving(piece.buses) * view.flow(line).value
            (demand if leaving > 0 else supply).append(view.power(leaving if leaving > 0 else -leaving))
        reason = _balance_words(view, piece)
        label = f"build/balance.{piece.buses[0]}@{view.period.name}"
        found.physical.append(Condition(label, reason, total(supply), total(demand), is_stated=True, aim=_BALANCE_AIM))
    for mesh in _meshes(view):
        injections = {bus: balance(*_sides(view, [bus])) for bus in mesh.network.buses}
        for line in _full(view, mesh.network):
            reason = say("On a full line, the injections times their transfer factors add up to the limit.")
            flow, limit = mesh.flow(line, injections), view.power(view.flow(line).value)
            label = f"build/line.{line.name}@{view.period.name}"
            found.physical.append(Condition(label, reason, flow, limit, is_stated=True, aim="Hold each limit that binds"))  # fmt: skip


def show_other_prices(sheet: Sheet, views: Sequence[View]) -> None:
    """Those of an area's other buses, and of the full lines between areas."""
    shared, gaps = list[Symbol](), list[Symbol]()
    for view in (view for view in views if not view.has_one_zone):
        shared += [view.price(bus).equal_to(view.price(a.buses[0])) for a in _areas(view) for bus in a.buses[1:]]
        for island in (island for island in view.period.network.islands if not _is_meshed(view, island)):
            for line in _full(view, island):
                start, end = (view.price(bus) for bus in (line.start, line.end)[:: view.direction(line)])
                gaps.append(view.shadow_price(line).equal_to(end - start))
    if shared:
        sheet.calculation("build/area-prices", "The other buses take the prices of their areas.", *shared, aim="Find the prices")  # fmt: skip
    if gaps:
        reason = "The shadow price of a full line is the price gap across it."
        sheet.calculation("build/shadow-prices", reason, *gaps, aim="Find the shadow price of each full line")


def work_network(sheet: Sheet, views: Sequence[View]) -> None:
    """The flows of each period, and a check of their limits."""
    for view in views:
        with sheet.section(f"period {view.period.name}") if len(views) > 1 else nullcontext():
            for area in _areas(view):
                work_flows(
                    sheet,
                    view,
                    area,
                    [line for line in view.full_lines if line.name not in area.by_name],
                    by_factors=len(views) > 1 and bool(area.chords),
                )
                check_limits(sheet, view, area.branches)
            for mesh in _meshes(view):
                work_flows(sheet, view, mesh.network, by_factors=True)
                check_limits(sheet, view, mesh.network.branches)
    held = [view.flow(line).equal_to(view.power(view.flow(line).value)) for view in views for line in _between(view)]
    if held:
        sheet.calculation("build/full-flows", "Each full line carries its limit.", *held, aim="Find the flows")


def _between(view: View) -> list[Branch]:
    meshed = {name for mesh in _meshes(view) for name in mesh.network.by_name}
    return [line for line in view.full_lines if line.name not in meshed]
