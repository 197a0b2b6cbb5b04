"""The dispatch and running cost of one state, worked in full."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Symbol, balance, figure, symbol, total
from workings.studies.market.steps.commitment.states import Costed, is_sheddable, units_on
from workings.studies.market.steps.marginal_curves import state_marginal_costs
from workings.studies.market.steps.period_words import in_periods
from workings.studies.market.view import State, View, letters, subject
from workings.system.blocks import Block, Role
from workings.system.system import System

AT_LIMIT = Claim(
    "commitment.example-limit",
    "{unit} {place} {amount}",
    when="in that state's dispatch it gives that much, which is that limit",
)
_PLACES = {State.AT_MAXIMUM: "gives its full", State.AT_MINIMUM: "stays at its minimum of", State.FIXED: "is fixed at"}


def _is_plain(view: View) -> bool:
    """Whether generators alone meet a known load."""
    others = (block for block in view.period.blocks if block.role is not Role.GENERATOR)
    return view.has_one_zone and all(
        view.quantity(block).value == (block.high if is_sheddable(view.period, block) else 0) for block in others
    )


def _free(view: View) -> list[Block]:
    return [block for block in view.period.blocks if block.role is Role.GENERATOR and view.is_free(block)]


def _output(view: View, block: Block) -> Symbol:
    return symbol(*letters(block), unit=view.units.power).given(view.quantity(block).value)


def _sharing(view: View, rest: Expr) -> tuple[Text, list[Symbol]]:
    """How the units that are between their limits share the rest of the load. Nothing unless that is by a plain rule."""
    free = _free(view)
    if len(free) == 1:
        return say("{unit} gives the rest.", unit=subject(free[0])), [_output(view, free[0]).equal_to(rest)]
    costs = {block.intercept + block.slope * view.quantity(block).value for block in free}
    flat = [block for block in free if not block.slope]
    if len(costs) != 1 or len(flat) > 1:
        return Text(), []
    if flat:
        return _sharing_at_constant_cost(view, rest, flat[0])
    top = total([rest, *(Number(block.intercept) / Number(block.slope) for block in free)])
    level = (
        symbol("λ", unit=view.units.price).given(costs.pop()).equal_to(top / total(1 / Number(b.slope) for b in free))
    )
    outputs = [_output(view, block).equal_to((level - block.intercept) / block.slope) for block in free]
    words = "{units} run at one marginal cost {level:sym}. Each gives {level:sym} less the intercept of its marginal cost, divided by the slope, and the outputs must add up to the load."
    return say(words, units=list(map(subject, free)), level=level), [level, *outputs]


def _sharing_at_constant_cost(view: View, rest: Expr, flat: Block) -> tuple[Text, list[Symbol]]:
    sloping = [block for block in _free(view) if block.slope]
    cost = Number(flat.intercept, view.units.price)
    outputs = [_output(view, block).equal_to((cost - block.intercept) / block.slope) for block in sloping]
    words = say(
        "Raise {units} until {units:its|their} marginal cost reaches the {cost} of {unit}, and take the rest from {unit}.",
        units=list(map(subject, sloping)),
        unit=subject(flat),
        cost=cost,
    )
    return words, [*outputs, _output(view, flat).equal_to(balance([rest], map(figure, outputs)))]


def _dispatch(view: View) -> tuple[Text, list[Symbol]]:
    period = view.period
    load = total([*(view.power(each.demand) for each in period.fixed), *(view.power(b.high or 0) for b in period.blocks if is_sheddable(period, b))])  # fmt: skip
    held = [
        b for b in period.blocks if b.role is Role.GENERATOR and view.state(b) in _PLACES and view.quantity(b).value
    ]
    words, lines = _sharing(view, balance([load], (figure(view.quantity(block)) for block in held)))
    places = [
        AT_LIMIT((view, b), unit=subject(b), place=say(_PLACES[view.state(b)]), amount=view.quantity(b)) for b in held
    ]
    if places:
        return say("{places}.", places=places) + words, lines
    return say("{unit} gives it all.", unit=subject(_free(view)[0])) if len(lines) == 1 else words, lines


def state_curves(sheet: Sheet, system: System, view: View, with_slopes: bool) -> None:
    """The marginal costs whose figures the question does not give: those with a levy, and if wanted the sloping ones."""
    blocks = [block for block in system.period(view.period.name).blocks if block.role is Role.GENERATOR]
    is_levied = bool(system.scenario.tax or system.scenario.carbon_price)
    state_marginal_costs(sheet, view, [b for b in blocks if is_levied or (with_slopes and b.slope)], cites=False)


def work_example(sheet: Sheet, system: System, candidates: Sequence[Costed]) -> None:
    """The first of these that has the most to show."""
    state = max(candidates, key=lambda each: (_is_plain(each.view), min(len(each.terms), 2), len(_free(each.view))))
    view, on = state.view, [party(name) for name in units_on(system, state.off)]
    state_curves(sheet, system, view, with_slopes=True)
    when = say(" in {name:period}", name=state.period.name) if len(system.periods) > 1 else in_periods([view])
    reason = say("For example, take {units} on{when}.", units=on or say("no unit"), when=when)
    words, lines = _dispatch(view) if _is_plain(view) else (Text(), [])
    if not words or (_free(view) and not lines):
        words += say("Its dispatch, in {unit}, is {outputs}.", unit=view.units.power_unit, outputs=state.outputs)
    cost = symbol("C", unit=view.units.money_rate).given(state.hourly.value)
    sheet.set_up("commitment/example", reason + words, *lines, cost.equal_to(total(map(total, state.terms))))
