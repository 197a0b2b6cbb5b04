"""Dispatch with a loss formula where there is no price to search for, or a search would not find it."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition
from workings.derivation.sheet import Sheet
from workings.derivation.steps import confirm
from workings.derivation.text import say
from workings.maths.expr import Expr, lift, total
from workings.maths.tolerance import is_same
from workings.studies.market.methods.balance import net, remainder_words
from workings.studies.market.methods.coordination.at_price import AtPrice, comparisons, margins, state_equations
from workings.studies.market.methods.coordination.plant import Plant
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.market.steps.penalty import state_incremental_losses
from workings.studies.market.steps.price_range import tabulate_ranges
from workings.studies.market.view import block_id, subject
from workings.system.blocks import Block

_TRY_LEVEL = Claim(
    "coordination.try-level",
    "Every {unit} of {who} has the same {measure} at the load, so if it is between its limits it fixes the price. Try that.",
    when="its marginal cost or value, and its penalty factor, do not change with any output",
)
_IN_RANGE = Claim(
    "coordination.in-range",
    "That is between its limits, so it does set the price.",
    when="the block is strictly inside its range at the optimum",
)
_SUPPOSE = Claim(
    "coordination.suppose",
    "Suppose that {free} between {limits}, with {held:eq}. This is checked below.",
    when="just those blocks are strictly inside their ranges at the optimum",
)
_ALL_HELD = Claim(
    "coordination.all-held",
    "The demand and the loss are met with nothing between its limits: {held:eq}.",
    when="every block is at a limit, and they balance",
)
_CONFIRMED = Claim(
    "coordination.confirmed",
    "At this price nothing that is at a limit would gain by leaving it.",
    when="each is on the side of its worth that keeps it at its limit",
)


def setter_of(plant: Plant) -> Block | None:
    """The one level block that is between its limits, if the price that it sets fixes all the rest."""
    level = list(filter(plant.is_level, plant.free))
    if len(level) != 1 or plant.price.value <= 0:
        return None
    rest = _without(plant, level[0])
    rounds = rest.rounds(Fraction(plant.price.value).limit_denominator(10**12))
    is_found = rounds and all(is_same(q, plant.view.quantity(b).value) for b, q in rounds[-1].quantities.items())
    return level[0] if is_found else None


def _without(plant: Plant, block: Block) -> Plant:
    return replace(plant, blocks=[other for other in plant.blocks if other != block])


def work_from_setter(sheet: Sheet, plant: Plant, setter: Block) -> None:
    view, rest, kept = plant.view, _without(plant, setter), plant.kept(setter)
    state_marginal_costs(sheet, view, plant.blocks)
    state_equations(sheet, rest)
    price = plant.price.equal_to(view.rate(setter.intercept) / (1 - lift(1 - kept)))
    measure = say("cost" if setter.sign > 0 else "value")
    words = _TRY_LEVEL((plant, setter), unit=view.units.power_unit, who=subject(setter), measure=measure)
    sheet.decision("setter", words, price, aim="See which unit sets the price")
    lead = say("Put this price into the equations.")
    for block, found in AtPrice(rest, price).work(sheet, rest.rounds(Fraction(price.value)), lead).items():
        confirm(found, view.quantity(block))
    others = [(-block.sign, view.quantity(block)) for block in rest.blocks if view.quantity(block).value]
    # Any loss of the setter's own is in proportion to its output, and is allowed for by dividing.
    terms = [*plant.fixed, (1, plant.loss({setter: lift(0)})), *others]
    quantity = view.quantity(setter).equal_to(net(terms, setter.sign) / kept)
    reason = say("{rest}, once the loss is covered.", rest=remainder_words(setter, terms))
    sheet.calculation("balance", reason, quantity, aim="Balance supply with the demand and the loss")
    words = _IN_RANGE((view, setter))
    sheet.decision("setter/verdict", words, aim="Check the limits")
    add_up_steps(sheet, view, plant.blocks)


def work_together(sheet: Sheet, plant: Plant) -> None:
    """The coordination equations and the balance as one system, with the limits that bind supposed and then checked."""
    view, free = plant.view, plant.free
    held = [block for block in plant.blocks if block not in free]
    state_curves(sheet, plant)
    amounts = {block: view.quantity(block) for block in plant.blocks}
    aim = "Decide which units are at a limit"
    if not free:
        every = [view.quantity(block) for block in view.period.blocks]
        sheet.decision("held", _ALL_HELD(plant, held=every), aim=aim)
    elif held:
        who = say("{who} {who:is|are}", who=list(map(subject, free)))
        limits = say("its limits" if len(free) == 1 else "their limits")
        sheet.decision("held", _SUPPOSE(plant, free=who, limits=limits, held=[amounts[b] for b in held]), aim=aim)
    if view.price_range(view.period.network.buses[0]) == (None, None):
        return
    conditions_of(plant).solve(sheet, view)
    add_up_steps(sheet, view, plant.blocks)
    if held:
        grid = comparisons(plant, held, plant.price, amounts)
        sheet.check("check-held", _CONFIRMED(plant), grid, aim="Check that nothing at a limit would rather leave it")
    tabulate_ranges(sheet, [view], view.period.network.buses)


def state_curves(sheet: Sheet, plant: Plant) -> None:
    state_marginal_costs(sheet, plant.view, plant.blocks)
    state_marginal_values(sheet, plant.view, plant.blocks)
    state_incremental_losses(sheet, plant.view, list(plant.view.period.scenario.generators))


def conditions_of(plant: Plant) -> Conditions:
    free, amounts = plant.free, {block: plant.view.quantity(block) for block in plant.blocks}
    held = [block for block in plant.blocks if block not in free]
    known: dict[Block, Expr] = {b: own if own.value or b in free else lift(0) for b, own in amounts.items()}
    unknowns = [*(amounts[block] for block in free), plant.price]
    on_the_margin = [b for b in held if is_same(*(own.value for own in margins(plant, b, plant.price, amounts)))]
    equations = [list(_equations(plant, blocks, known)) for blocks in (free, on_the_margin)]
    return Conditions(unknowns, equations[0], [_balance(plant, known)] if free else [], equations[1])


def _equations(plant: Plant, blocks: list[Block], known: dict[Block, Expr]) -> Iterator[Condition]:
    view = plant.view
    for block in blocks:
        words = (
            "Use the coordination equation of {who}." if view.is_free(block) else "Take {who} as just on the margin."
        )
        yield Condition(
            f"margin.{block_id(block)}",
            say(words, who=subject(block)),
            view.marginal_at(block, known[block]),
            plant.worth(block, plant.price, known),
            is_stated=True,
            shared=say("Use the coordination equations."),
            aim="Write down the coordination equations",
        )


def _balance(plant: Plant, known: dict[Block, Expr]) -> Condition:
    terms = [*plant.fixed, *((-block.sign, own) for block, own in known.items())]
    supply, demand = (total(term for sign, term in terms if sign == side) for side in (-1, 1))
    reason = say("Supply equals the demand and the loss.")
    return Condition(
        "balance", reason, supply, demand + plant.loss(known), aim="Balance supply with the demand and the loss"
    )
