"""Turns the curves of the question into marginal costs and marginal values."""

from collections.abc import Hashable, Iterable, Sequence

from workings.case.schema.elements import Generator
from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet, Source
from workings.derivation.steps import Line
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Relation, Symbol, figure, lift, symbol, total
from workings.maths.rounding import exact_places
from workings.studies.fuel import has_hourly_cost, has_priced_fuel
from workings.studies.market.view import View
from workings.system.blocks import Block, Role, marginal_line
from workings.system.curves import cost_curve, emission_curve

_MOST_REPEATED = 3  # marginal costs, which then fit on one line

_FOUND_EARLIER = Claim(
    "curves.cited",
    "The marginal {units:cost|costs} of {units} {units:was|were} found in {sources}.",
    when="one of the parts cited derives each unit's marginal cost, before any tax or carbon price",
)


def _tax_mark(view: View, block: Block) -> str:
    tax = view.period.scenario.tax
    if block.role is not Role.GENERATOR:
        return ""
    if not tax:
        return "" if view.permit is None else "permit"
    return "taxed" if tax > 0 else "subsidised"


def margin_symbol(view: View, block: Block) -> Symbol:
    """A marginal cost or value as the market sees it. With a tax it is marked, since plain MC is the unit's own."""
    margin, mark = view.marginal(block), _tax_mark(view, block)
    return margin.marked(mark) if mark else margin


def _timeless(own: Symbol, block: Block) -> Symbol:
    """The symbol as it appears in a curve: with its owner's name, but no period, mark or value."""
    sub = tuple(filter(None, (block.name or block.role, block.step)))
    return Symbol(own.name._replace(sub=sub, sup=""), None, own.unit)


def state_marginal_costs(sheet: Sheet, view: View, blocks: Iterable[Block], cites: bool = True) -> None:
    """States each generator's marginal cost, unless the question gives it in that form.

    If earlier parts have stated them all, it `cites` those parts, once in this one.
    """
    generators = view.period.scenario.generators
    units = [(block, generators[block.name]) for block in blocks if block.name in generators and not block.is_pinned]
    _state_own_costs(sheet, view, [(block, unit) for block, unit in units if _needs_stating(unit)], cites)
    _state_levies(sheet, view, units)


def _needs_stating(generator: Generator) -> bool:
    """Not if the question gives its marginal cost, or the step from fuel to money has."""
    return has_hourly_cost(generator) or bool(generator.supply and not has_priced_fuel(generator))


def _curve_symbols(view: View, block: Block) -> tuple[Symbol, Symbol]:
    """The quantity and the marginal cost or value of a block's curve."""
    return _timeless(view.quantity(block), block), _timeless(view.marginal(block), block)


def _own_cost(view: View, block: Block, generator: Generator, output: Expr) -> Expr:
    """The marginal cost before any tax or carbon price."""
    if generator.offers:
        _, price = generator.offers[int(block.step or 1) - 1]
        return view.rate(price + cost_curve(generator)[1])
    intercept, slope = marginal_line(generator)
    return intercept + slope * output


def levied_margin(view: View, block: Block, quantity: Expr) -> Expr:
    """The margin of a block. A constant cost shows any tax and carbon price apart, so that it can be traced to the data."""
    scenario, margin = view.period.scenario, view.marginal_at(block, quantity)
    generator = scenario.generators.get(block.name)
    if generator is None or block.slope or view.permit is not None or not (scenario.tax or scenario.carbon_price):
        return margin
    own = _own_cost(view, block, generator, quantity)
    carbon = _carbon_charge(view, emission_curve(scenario, generator).slope.tree(quantity))
    levied = total([own, carbon, view.rate(scenario.tax)])
    return levied if levied.value == margin.value else margin


def _levy_topic(view: View, block: Block) -> Hashable:
    return ("levied", block.name, block.step, block.intercept, block.slope, view.period.scenario.tax)


def _state_own_costs(sheet: Sheet, view: View, units: Sequence[tuple[Block, Generator]], cites: bool) -> None:
    """Differentiates cost curves and inverts supply curves."""
    slopes, inverted, known, earlier = list[Line](), list[Line](), list[Line](), dict[str, list[Source]]()
    for block, generator in units:
        output, marginal = _curve_symbols(view, block)
        own = _own_cost(view, block, generator, output)
        topic = ("curve", block.name, cost_curve(generator), bool(generator.supply))
        if source := sheet.recall(topic):
            # Once a levy has been added, the working goes on from that curve and not from the unit's own.
            if levied := sheet.recall(_levy_topic(view, block)):
                marginal, own = marginal.marked(_tax_mark(view, block)), view.marginal_at(block, output)
            cited = [source, levied or source]
            earlier |= {} if any(each.is_above for each in cited) else {block.name: cited}
            known.append(Relation(marginal, "=", own))
        elif generator.supply and not has_hourly_cost(generator):
            inverted.append(Relation(marginal, "=", (output + -generator.supply[0]) / generator.supply[1], own))
        else:
            rise, run = (Symbol(output.name._replace(letter=letter)) for letter in ("dC", "dP"))
            slopes.append(Relation(marginal, "=", rise / run, own))
        sheet.remember(topic)
    if slopes:
        sheet.set_up(
            "marginal-costs",
            "Differentiate the cost to get the marginal cost, MC.",
            *slopes,
            aim="Differentiate each cost for its marginal cost",
        )
    if inverted:
        sheet.set_up(
            "supply-curves",
            "A supply curve, solved for the price, gives the marginal cost, MC.",
            *inverted,
            aim="Solve the supply curve for the marginal cost",
        )
    if cites and units and len(earlier) == len(units) and sheet.first_time((sheet.label, "curves")):
        sources = list(dict.fromkeys(source for cited in earlier.values() for source in cited))
        words = _FOUND_EARLIER((view, list(earlier)), units=list(map(party, earlier)), sources=sources)
        sheet.set_up("marginal-costs", words, *(known if len(known) <= _MOST_REPEATED else ()))


def _state_levies(sheet: Sheet, view: View, units: Sequence[tuple[Block, Generator]]) -> None:
    """Adds the carbon price and the tax to each marginal cost. A tax on many steps is left to the merit order."""
    scenario, lines, has_carbon, is_new = view.period.scenario, list[Line](), False, False
    steps, curved = sum(bool(block.step) for block, _ in units), list[Block]()
    for block, generator in units:
        (output, marginal), emitted = _curve_symbols(view, block), emission_curve(scenario, generator)
        carbon, tax = _carbon_charge(view, emitted.slope.tree(output)), view.rate(scenario.tax)
        is_charged = carbon != lift(0)
        if (is_charged or tax.value) and sheet.first_time(_levy_topic(view, block)):
            has_carbon, is_new = has_carbon or is_charged, True
            if is_charged and not emitted.is_proportional:
                curved.append(block)
            levied = total([_own_cost(view, block, generator, output), carbon, tax])
            if is_charged or not block.step or steps <= _MOST_REPEATED:
                lines.append(
                    Relation(marginal.marked(_tax_mark(view, block)), "=", levied, view.marginal_at(block, output))
                )
    if is_new:
        state_marginal_emissions(sheet, view, curved)
        carbon_words = say(
            "Add {price} times {emissions} to each marginal cost.",
            price=_carbon_price_words(view),
            emissions=say("the marginal emissions" if curved else "the emission factor"),
        )
        reason = (carbon_words if has_carbon else Text()) + _tax_words(view)
        if steps:
            reason += say("The market is cleared on offer prices that include this.")
        sheet.set_up("levies", reason, *lines, aim="Add any carbon price or tax to the marginal costs")


def _carbon_charge(view: View, tonnes: Expr) -> Expr:
    price = view.period.scenario.carbon_price
    if view.permit is None:
        return price * tonnes
    return total([price - view.permit.value, figure(view.permit)]) * tonnes


def _carbon_price_words(view: View) -> Text:
    if view.permit is None:
        return say("the carbon price")
    has_both = view.period.scenario.carbon_price != view.permit.value
    return say("the prices of carbon and of a permit, together," if has_both else "the price of a permit")


def state_marginal_emissions(sheet: Sheet, view: View, blocks: Iterable[Block]) -> None:
    """Differentiates each emission curve that the document has not."""
    scenario, lines = view.period.scenario, []
    for block in blocks:
        unit = scenario.generators.get(block.name)
        curve = unit and emission_curve(scenario, unit)
        if curve and not curve.is_proportional and sheet.first_time(("marginal emissions", block.name, curve)):
            output, _ = _curve_symbols(view, block)
            rise, run = (Symbol(output.name._replace(letter=letter)) for letter in ("dE", "dP"))
            lines.append(Relation(rise / run, "=", curve.slope.tree(output)))
    if lines:
        words = (
            "Differentiate the emissions {emitted:sym} to get the marginal emissions: the tonnes from one more {unit}."
        )
        reason = say(words, emitted=symbol("E"), unit=view.units.energy.text)
        sheet.set_up("marginal-emissions", reason, *lines, aim="Differentiate each emission curve")


def _tax_words(view: View) -> Text:
    tax = view.period.scenario.tax
    if tax > 0:
        return say(
            "Sellers must cover the tax as well as their costs, so it raises each marginal cost by {tax}.",
            tax=view.rate(tax),
        )
    if tax < 0:
        return say(
            "The subsidy meets part of the sellers' costs, so it lowers each marginal cost by {subsidy}.",
            subsidy=view.rate(-tax),
        )
    return Text()


def marginal_as_given(view: View, block: Block, quantity: Expr) -> Expr:
    """A marginal cost or value. For a demand given as a quantity it keeps the question's own round numbers."""
    load = view.period.scenario.loads.get(block.name)
    if not (load and load.demand and block.slope):
        return view.marginal_at(block, quantity)
    return (load.demand[0] - quantity) / (load.sensitivity or -load.demand[1]) + (load.sensitive_above or 0)


def as_one_fraction(view: View, block: Block) -> tuple[Expr, Expr] | None:
    """The a and b of a marginal value (a - D) / b, for a demand whose inverse has decimals that never end."""
    load = view.period.scenario.loads.get(block.name)
    if not (load and load.demand and block.slope) or exact_places(block.slope) is not None:
        return None
    rate = lift(load.sensitivity or -load.demand[1])
    return figure(load.demand[0] + rate * load.sensitive_above) if load.sensitive_above else lift(load.demand[0]), rate


def differentiate_utilities(sheet: Sheet, view: View, blocks: Iterable[Block]) -> None:
    """Turns each utility into a marginal value, unless an earlier step has."""
    lines = []
    for block in blocks:
        load = view.period.scenario.loads.get(block.name)
        if load and load.utility and sheet.first_time(("utility", block.name, load.utility)):
            demand, value = _curve_symbols(view, block)
            lines.append(
                Relation(
                    value, "=", symbol("dU", block.name) / symbol("dD", block.name), view.marginal_at(block, demand)
                )
            )
    if lines:
        reason = (
            "Differentiate the utility U to get the marginal value, MV: what one more {unit} is worth to the buyer."
        )
        sheet.set_up(
            "marginal-utilities",
            say(reason, unit=view.units.energy.text),
            *lines,
            aim="Differentiate the utility for the marginal value",
        )


def state_marginal_values(sheet: Sheet, view: View, blocks: Iterable[Block]) -> None:
    """Solves for the price each demand curve that is given as a quantity, unless an earlier step has."""
    lines, blocks = [], list(blocks)
    differentiate_utilities(sheet, view, blocks)
    for block in blocks:
        load = view.period.scenario.loads.get(block.name)
        topic = ("value", block.name, block.intercept, block.slope)
        if load and load.demand and block.slope and sheet.first_time(topic):
            demand, value = _curve_symbols(view, block)
            given, parts = marginal_as_given(view, block, demand), as_one_fraction(view, block)
            simplest = (parts[0] - demand) / parts[1] if parts else view.marginal_at(block, demand)
            lines.append(Relation(value, "=", given, None if simplest == given else simplest))
    if not lines:
        return
    reason = "Solve the demand curve for the price, to get the marginal value."
    if sheet.first_time("marginal value"):
        reason = "A demand curve, solved for the price, gives the marginal value, MV: what one more {unit} is worth to the buyer."
    sheet.set_up(
        "marginal-values",
        say(reason, unit=view.units.energy.text),
        *lines,
        aim="Solve the demand curve for the marginal value",
    )
