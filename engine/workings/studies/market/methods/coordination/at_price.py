"""The coordination equations, and their solution at one price, for which they are linear."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from workings.derivation.claims import Claim
from workings.derivation.sheet import Lasting, Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, capitalised, say, sentences
from workings.maths.expr import Expr, Relation, Symbol, balance, figure, lift, symbol, total
from workings.maths.tolerance import is_same
from workings.maths.units import PLAIN
from workings.studies.market.methods.coordination.linear import AIM, Equation, solve_linear
from workings.studies.market.methods.coordination.plant import Plant, Round
from workings.studies.market.steps.marginal_curves import state_marginal_costs
from workings.studies.market.steps.penalty import INCREMENTAL, state_incremental_losses
from workings.studies.market.view import letters, subject
from workings.system.blocks import ZERO, Block

_LIMITS = "Hold at its limit any unit that would pass it"

_BREAKS = Claim(
    "coordination.breaks",
    "{amount} is {side} limit of {who}, so hold it at {limit}.",
    when="that amount is outside the block's range, on the side of that limit",
)
_STAYS = Claim(
    "coordination.stays",
    "At this price nothing that is held would gain by leaving its limit.",
    when="each held block's marginal cost or value is on the side of its worth that keeps it there",
)
_LEAVES = Claim(
    "coordination.leaves",
    "{who} would now gain by leaving its limit, so release it.",
    when="its marginal cost is on the side of its worth that would move it into its range",
)
_LEVEL = Claim(
    "coordination.level",
    "{who} has a constant marginal {measure}, {side} {worth}, so it is at {limit}.",
    when="at that price the block does best at that end of its range",
)


def _plain(block: Block) -> Symbol:
    letter, *sub = letters(block)
    return symbol(letter, *sub)


def _sides(plant: Plant, block: Block, price: Expr, amounts: Mapping[Block, Expr]) -> tuple[Expr, Expr]:
    """Of its equation: the terms in the other units' outputs, and those in no output."""
    outputs = plant.outputs(amounts)
    others = (factor * price * outputs[name] for name, factor in plant.bends(block).items() if name != block.name)
    ends = [plant.kept(block) * price], [plant.view.rate(block.intercept)]
    return total(others), balance(*(ends if block.sign > 0 else ends[::-1]))


def response(plant: Plant, block: Block, price: Expr, amounts: Mapping[Block, Expr]) -> Expr:
    """What it would trade but for its limits, given what the others do."""
    if plant.kept(block) == 1 and not plant.bends(block):
        return plant.view.response(block, price)
    others, right = _sides(plant, block, price, amounts)
    return (right - others) / plant.steepness(block, price)


def _equation(plant: Plant, block: Block, price: Expr, amounts: Mapping[Block, Expr]) -> Relation:
    if not plant.is_bound_up(block):
        return Relation(amounts[block], "=", response(plant, block, price, amounts))
    outputs, bends = plant.outputs(amounts), plant.bends(block)
    terms = (
        plant.steepness(block, price) * output if name == block.name else bends.get(name, ZERO) * price * output
        for name, output in outputs.items()
    )
    return Relation(total(terms), "=", _sides(plant, block, price, amounts)[1])


def state_equations(sheet: Sheet, plant: Plant) -> None:
    """Each unit's, arranged for a given price, unless the document has them."""
    view, price = plant.view, symbol(plant.view.price_letter)
    state_marginal_costs(sheet, view, plant.blocks)
    if plant.has_losses:
        state_incremental_losses(sheet, view, list(view.period.scenario.generators))
    amounts = {block: _plain(block) for block in view.period.blocks if block in plant.blocks or block.low}
    arranged = [_equation(plant, block, price, amounts) for block in plant.smooth]
    if not arranged:
        return
    topic = Lasting(("coordination equations", tuple(arranged)))
    if source := sheet.recall(topic):
        if not source.is_above:
            sheet.set_up("equations", say("Use the equations of {source}.", source=source), *arranged)
        return
    sheet.remember(topic)
    if not plant.has_losses:
        reason = say("Set each marginal cost or value equal to {price:sym}, and solve for the quantity.", price=price)
        if all(block.sign > 0 for block in plant.smooth):
            reason = say("Set each marginal cost equal to {price:sym}, and solve for the output.", price=price)
        sheet.set_up("equations", reason, *arranged, aim="Write each output in terms of the price")
        return
    sellers = [block for block in plant.smooth if block.sign > 0]
    raw = (Relation(view.marginal_at(b, amounts[b]), "=", plant.worth(b, price, amounts)) for b in sellers)
    form = Relation(symbol("MC"), "=", price * (1 - symbol(INCREMENTAL)))
    aim = "Write down the coordination equations"
    if sellers:
        sheet.set_up("equations", say("Write each coordination equation as {form}.", form=form), *raw, aim=aim)
    words = "For a given {price:sym} they are linear, so collect the outputs on the left."
    if not plant.is_coupled:
        words = "Solve each for its own output, in terms of {price:sym}."
    reason = say(words, price=price) if sellers else Text()
    reason += say("Demand follows its curve.") if len(sellers) < len(plant.smooth) else Text()
    sheet.set_up("equations/arranged", reason, *arranged, aim=aim)


@dataclass(frozen=True)
class AtPrice:
    """The working of what each block does at one price. `mark` is the superscript of a trial."""

    plant: Plant
    price: Symbol
    mark: str = ""

    def _symbols(self, each: Round) -> dict[Block, Symbol]:
        view = self.plant.view
        return {b: view.quantity(b).given(q).marked(view.sup + self.mark) for b, q in each.quantities.items()}

    def work(self, sheet: Sheet, rounds: Sequence[Round], lead: Text) -> dict[Block, Symbol]:
        """Returns the quantities."""
        self._place_level_blocks(sheet, rounds[0])
        for number, each in enumerate(rounds):
            moving = [block for block in self.plant.smooth if block not in each.held]
            if number:
                before = rounds[number - 1].quantities
                moving = [b for b in moving if self.plant.is_bound_up(b) or each.quantities[b] != before[b]]
            self._solve(sheet, each, moving, say("Solve again for the others.") if number else lead)
            if number + 1 < len(rounds):
                self._change(sheet, each, rounds[number + 1])
        if self.plant.is_coupled and (held := [block for block in self.plant.smooth if block in rounds[-1].held]):
            words = _STAYS((self.plant, self.price, rounds[-1]))
            sheet.check(
                "held",
                words,
                comparisons(self.plant, held, self.price, self._symbols(rounds[-1])),
                aim="Check the limits",
            )
        return self._symbols(rounds[-1])

    def _place_level_blocks(self, sheet: Sheet, first: Round) -> None:
        plant, symbols, said = self.plant, self._symbols(first), []
        for block, end in first.held.items():
            gap = block.intercept - plant.kept(block) * self.price.value
            words = _LEVEL(
                (plant, self.price, block, end),
                who=subject(block),
                measure=say("cost" if block.sign > 0 else "value"),
                side=say("above" if gap > 0 else "below" if gap else "equal to"),
                worth=say("this price" if plant.kept(block) == 1 else "this price over its penalty factor"),
                limit=symbols[block],
            )
            said.append(words)
        if said:
            sheet.decision("level", sentences(said), aim="Compare each constant marginal cost with the price")

    def _solve(self, sheet: Sheet, each: Round, moving: Sequence[Block], lead: Text) -> None:
        plant, symbols = self.plant, self._symbols(each)
        known = {block: own if own.value or block in moving else lift(0) for block, own in symbols.items()}
        names = {block.name for block in moving}
        together = [b for b in moving if names.intersection(plant.bends(b)) - {b.name}]
        if alone := [block for block in moving if block not in together]:
            lines = (symbols[block].equal_to(response(plant, block, self.price, known)) for block in alone)
            sheet.calculation("outputs", lead, *lines, aim=AIM)
            lead = say("The other equations must be solved together.")
        if together:
            self._solve_together(sheet, together, known, lead)

    def _solve_together(self, sheet: Sheet, blocks: Sequence[Block], known: Mapping[Block, Expr], lead: Text) -> None:
        plant, price, equations = self.plant, self.price, []
        for block in blocks:
            factors = {other: plant.bends(block).get(other.name, ZERO) * price for other in blocks}
            factors[block] = plant.steepness(block, price)
            others, right = _sides(plant, block, price, {**known, **dict.fromkeys(blocks, lift(0))})
            equations.append(
                Equation([figure(factor, PLAIN) for factor in factors.values()], figure(right - others, PLAIN))
            )
        solve_linear(sheet, equations, [own for block in blocks if isinstance(own := known[block], Symbol)], lead)

    def _change(self, sheet: Sheet, before: Round, after: Round) -> None:
        symbols, said, released = self._symbols(before), [], []
        for block in self.plant.smooth:
            if block in after.held and block not in before.held:
                limit = after.held[block]
                side = say("below the lower" if limit == block.low else "above the upper")
                amount = say("{amount:eq}", amount=symbols[block])
                about = (block, symbols[block].value, limit)
                said.append(
                    _BREAKS(about, amount=amount, side=side, who=subject(block), limit=symbols[block].given(limit))
                )
            elif block in before.held and block not in after.held:
                said.append(_LEAVES((self.plant, self.price, before, block), who=subject(block)))
                released.append(block)
        grids = [comparisons(self.plant, released, self.price, symbols)] if released else []
        sheet.decision("limits", sentences(said), *grids, aim=_LIMITS)


def margins(plant: Plant, block: Block, price: Symbol, amounts: Mapping[Block, Symbol]) -> tuple[Symbol, Symbol]:
    """A block's marginal cost or value, and the price net of its incremental loss."""
    view, figures = plant.view, {other: figure(own) for other, own in amounts.items()}
    margin = view.marginal(block).marked(price.name.sup).equal_to(view.marginal_at(block, figures[block]))
    worth = Symbol(price.name._replace(sub=margin.name.sub), None, price.unit)
    return margin, worth.equal_to(plant.worth(block, figure(price), figures))


def comparisons(plant: Plant, blocks: Sequence[Block], price: Symbol, amounts: Mapping[Block, Symbol]) -> Table:
    rows, units = [], plant.view.units
    for block in blocks:
        margin, worth = margins(plant, block, price, amounts)
        sign = "=" if is_same(margin.value, worth.value) else "<" if margin.value < worth.value else ">"
        rows.append([capitalised(subject(block)), amounts[block], Worked(margin), sign, Worked(worth)])
    kind = "Marginal cost" if all(block.sign > 0 for block in blocks) else "Marginal cost or value"
    head = ["", headed("Held at", units.power), headed(kind, units.price), "", headed("Price net of loss", units.price)]
    return table(head, rows)
