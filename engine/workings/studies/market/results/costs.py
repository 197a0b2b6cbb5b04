"""The results that do not depend on prices: quantities, costs and values."""

from collections.abc import Mapping, Sequence
from functools import partial

from workings.case.schema.elements import Generator
from workings.case.schema.scenario import Scenario
from workings.maths.expr import Expr, Number, balance, lift, total
from workings.maths.units import Unit
from workings.optimum.market import Market, PostedBy, demanded
from workings.studies.accounts import Known
from workings.studies.fuel import has_hourly_cost
from workings.studies.market.features import FEATURES, features_of
from workings.studies.market.features.base import Feature, Result
from workings.studies.market.results.capacity import enter_capacity_costs
from workings.studies.market.results.fuel_use import enter_emissions, enter_fuel_use
from workings.studies.market.steps.marginal_curves import as_one_fraction
from workings.studies.market.view import Book, View
from workings.system.blocks import Block, Role, marginal_line
from workings.system.curves import cost_curve
from workings.system.system import System

_FROM_CURVE = "A cost curve gives the cost {symbol} at a unit's output."
_INTEGRATED = "Integrate marginal cost from zero to the output to find the cost {symbol}: a + bP gives aP + bP²/2."
_FLAT = "At a constant marginal cost, the cost {symbol} is marginal cost times output."
_LAST_STEP = "With stepped offers it is that of the last step in use, or of the first if none is."
_OFFERED = "The cost {symbol} of accepted offers is the sum of each one's price times its quantity."
_OFFERED_BEFORE = "The cost {{symbol}} of accepted offers is the sum of each one's own price, before the {levies}, times its quantity."


def enter_quantities(book: Book, market: Market, is_bare: bool = False) -> None:
    scenario, units = market.system.scenario, market.system.units
    network = book.views[0].period.network
    book.enter(
        "output",
        "P",
        units.power,
        [*scenario.generators, *scenario.storage],
        lambda view, name: Known(view.element(name)),
    )
    book.enter("demand", "D", units.power, scenario.loads, lambda view, name: Known(view.element(name)))
    if scenario.spot:
        for role in (Role.BOUGHT, Role.SOLD):
            book.enter(f"spot_{role}", role.capitalize(), units.power, [""], partial(_spot_trade, role))
    book.enter(
        "flow",
        "F",
        units.power,
        network.by_name,
        lambda view, name: Known(view.flow(view.period.network.by_name[name])),
        adds=False,
    )
    _enter_features(book, market.system)
    if not is_bare:
        buses = filter(None, network.buses)
        book.enter("net_export", "N", units.power, buses, lambda view, bus: view.net_export(bus).definition)
    book.enter(
        "unserved",
        "U",
        units.power,
        () if book.views[0].sup else scenario.loads,
        lambda view, name: _unserved(market, view, name),
    )


def _spot_trade(role: Role, view: View, _: str) -> Known:
    block = next((block for block in view.period.blocks if block.role is role), None)
    return Known(view.quantity(block) if block else view.symbol("Q", role.value, unit=view.units.power).equal_to(0))


def _enter_features(book: Book, system: System) -> None:
    """Two features may share a stem, as reservoirs and stores do `level`. It has a total if it has one unit."""
    by_stem: dict[str, dict[Unit, dict[str, Result]]] = {}
    for feature in FEATURES:
        for result in feature.results(system):
            for name in result.names:
                by_stem.setdefault(result.stem, {}).setdefault(result.unit, {})[name] = result
    for stem, by_unit in by_stem.items():
        for unit, by_name in by_unit.items():
            letter = next(iter(by_name.values())).letter
            book.enter(stem, letter, unit, by_name, partial(_find, by_name), adds=len(by_unit) == 1)


def _find(by_name: Mapping[str, Result], view: View, name: str) -> Expr | Known | None:
    return by_name[name].find(view, name)


def _unserved(market: Market, view: View, name: str) -> Expr:
    load, posted = view.period.scenario.loads[name], market.posted.get(view.period.name)
    if load.demand and load.lost_load_value is not None:
        return (load.limit or 0) - view.element(name)
    if posted is None or posted.by != PostedBy.CAP:
        return lift(0)
    period = market.system.period(view.period.name)
    blocks = period.blocks_of(name)
    if load.demand and not blocks:
        return view.power(load.demand[0]) - view.element(name)
    wanted = [(block, demanded(block, posted.price)) for block in blocks]
    terms = (
        view.response(block, view.rate(posted.price))
        if block.slope and 0 < amount != block.high
        else view.power(amount)
        for block, amount in wanted
    )
    return total(terms) - view.element(name)


def variable_cost(view: View, name: str) -> Expr:
    """The part of a generator's hourly cost that varies with its output, before carbon."""
    generator, output = view.period.scenario.generators[name], view.element(name)
    if generator.offers:
        steps = zip(generator.offers, view.period.blocks_of(name), strict=True)
        fuel = cost_curve(generator)[1]
        taken = ((price + fuel, block) for (_, price), block in steps if view.quantity(block).value)
        return total(view.rate(price) * view.amount(block) for price, block in taken)
    intercept, slope = marginal_line(generator)
    return intercept * output + slope / 2 * output**2


def fixed_cost(view: View, name: str, features: Sequence[Feature] = ()) -> Expr:
    """The part of a generator's hourly cost that does not vary with its output, with any start or stop."""
    extras = (term for feature in features for term in feature.standing_cost(view, name))
    return total([view.period.fixed_cost(name), *extras])


def last_taken(view: View, name: str) -> Block:
    """The last step in use, or the first if none is."""
    blocks = sorted(view.period.blocks_of(name), key=lambda block: block.sign * block.intercept)
    return next((block for block in reversed(blocks) if view.quantity(block).value), blocks[0])


def enter_costs(book: Book, market: Market) -> None:
    scenario, units = market.system.scenario, market.system.units
    generators, features = scenario.generators, features_of(market.system)

    def marginal(view: View, name: str) -> Expr:
        block = last_taken(view, name)
        return view.rate(block.intercept - view.period.scenario.tax) + block.slope * view.element(name)

    def cost(view: View, name: str) -> Expr:
        emissions = book.at(view, "emissions", name)
        carbon = scenario.carbon_price * emissions if emissions.value else 0
        extras = (term for feature in features for term in feature.running_cost(view, name, book))
        # The carbon emitted at no load is charged with the rest.
        no_load = 0 if name in view.period.off else cost_curve(view.period.scenario.generators[name])[0]
        standing = (term for feature in features for term in feature.standing_cost(view, name))
        return total([no_load, *standing, variable_cost(view, name), carbon, *extras])

    def spot_cost(view: View, _: str) -> Expr:
        spot = view.period.scenario.spot
        assert spot is not None
        return (spot.buy_at or 0) * book.at(view, "spot_bought") - (spot.sell_at or 0) * book.at(view, "spot_sold")

    enter_fuel_use(book)
    enter_emissions(book)
    book.enter("marginal_cost", "MC", units.price, generators, marginal)
    if any(len(generator.offers or ()) > 1 for generator in generators.values()):
        book.explain("marginal_cost", f"{book.ledger.topics['marginal_cost'].reason} {_LAST_STEP}")
    book.enter("cost", "C", units.money_rate, generators, cost)
    _explain_cost(book, market)
    if scenario.spot:
        book.enter("spot_cost", "C_spot", units.money_rate, [""], spot_cost)
    if market.system.candidates:
        enter_capacity_costs(book)


def _explain_cost(book: Book, market: Market) -> None:
    scenario = market.system.scenario
    rules = {name: _cost_rule(scenario, generator) for name, generator in scenario.generators.items()}
    if _INTEGRATED in rules.values():
        rules = {name: _INTEGRATED if rule == _FLAT else rule for name, rule in rules.items()}
    carbon = ["Add the carbon price on what is emitted."] if scenario.carbon_price else []
    book.explain("cost", " ".join([*(dict.fromkeys(rules.values()) or [_FROM_CURVE]), *carbon]), rules.items())


def _cost_rule(scenario: Scenario, generator: Generator) -> str:
    if generator.offers:
        levies = {"tax": scenario.tax > 0, "subsidy": scenario.tax < 0, "carbon price": scenario.carbon_price}
        named = " and the ".join(levy for levy, applies in levies.items() if applies)
        return _OFFERED_BEFORE.format(levies=named) if named else _OFFERED
    if has_hourly_cost(generator):
        return _FROM_CURVE
    return _INTEGRATED if marginal_line(generator)[1] else _FLAT


def _welfare_reason(book: Book, market: Market) -> str:
    """With what it leaves out, where the parties' gains would not add up to it."""
    scenario, reasons = market.system.scenario, [book.ledger.topics["welfare"].reason]
    if scenario.carbon_price:
        reasons.append("The carbon price counts as a real cost here: it stands for the harm that emissions do.")
    if market.system.candidates:
        reasons.append("That includes the cost of capacity.")
    elif any(generator.hourly_capacity_cost for generator in scenario.generators.values()):
        reasons.append("Capacity costs are left out.")
    return " ".join(reasons)


def _marginal_value(view: View, name: str) -> Expr | None:
    return view.marginal_at(last_taken(view, name), view.element(name)) if view.period.blocks_of(name) else None


def _consumer_value(view: View, name: str) -> Expr | None:
    blocks = view.period.blocks_of(name)
    taken = [(block, view.amount(block)) for block in blocks if view.quantity(block).value or not block.step]
    return total(_area_under(view, block, quantity) for block, quantity in taken) if blocks else None


def _area_under(view: View, block: Block, quantity: Expr) -> Expr:
    """The integral of the marginal value, in the form in which that is stated."""
    if parts := as_one_fraction(view, block):
        return (parts[0] * quantity - quantity**2 / 2) / parts[1]
    return view.rate(block.intercept) * quantity + Number(block.slope / 2) * quantity**2


def enter_values(book: Book, market: Market) -> None:
    scenario, units, features = market.system.scenario, market.system.units, features_of(market.system)

    def supply_costs(view: View) -> list[Expr]:
        built = book.some(view, "capacity_cost", [""]) if market.system.candidates else []
        return [*book.some(view, "cost", [""]), *book.some(view, "spot_cost", [""]), *built]

    def welfare(view: View, _: str) -> Expr:
        return balance([book.at(view, "consumer_value")], supply_costs(view))

    def net_cost(view: View, _: str) -> Expr | Known:
        costs, values = supply_costs(view), list[Expr](book.some(view, "consumer_value", [""]))
        if view is book.views[-1]:
            values += (term for feature in features for term in feature.value_left(view, book))
        is_cost_alone = len(costs) == 1 and not values and scenario.generators
        return Known(book.at(view, "cost")) if is_cost_alone else balance(costs, values)

    book.enter("marginal_value", "MV", units.price, scenario.loads, _marginal_value)
    book.enter("consumer_value", "V", units.money_rate, scenario.loads, _consumer_value)
    if scenario.loads and not any(period.fixed for period in market.system.periods):
        book.enter("welfare", "W", units.money_rate, [""], welfare)
        book.explain("welfare", _welfare_reason(book, market))
    book.enter("_net_cost", "C_net", units.money_rate, [""], net_cost)
