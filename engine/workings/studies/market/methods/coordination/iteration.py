"""Lambda iteration: guess the price, find what each unit does at it, and correct the guess by the shortfall."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from workings.derivation.claims import Claim
from workings.derivation.search import (
    Move,
    Trial,
    by_secant,
    gap_figure,
    long_figure,
    move_cells,
    safeguard_words,
    search,
    secant_formula,
    two_figures,
)
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, confirm, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Symbol, figure, lift, symbol, total
from workings.studies.market.methods.balance import net
from workings.studies.market.methods.coordination.at_price import AtPrice, response
from workings.studies.market.methods.coordination.plant import Plant, Quantities, Round, as_figures
from workings.studies.market.steps.penalty import LOSS, MOST_WRITTEN_OUT
from workings.system.blocks import ZERO, Block

_MOST_TRIALS = 16
_MOST_TRIALS_WITHOUT_LOSSES = 60  # where there is no other road, and the search always ends
_CLOSE = 2e-7  # relative to the price: past the last decimal that is printed
_SHORTFALL = "ΔP"

_CONVERGED = Claim(
    "iteration.converged",
    "The shortfall is gone at {price:eq}{outputs}.",
    when="at that price the units' best quantities meet the demand and any loss",
)
_MUST_MOVE = Claim(
    "iteration.direction",
    "There is too {amount} power, so {price:sym} must {way}.",
    when="the answer lies on that side of the trial",
)


@dataclass(frozen=True)
class Iteration:
    plant: Plant

    @cached_property
    def _rounds(self) -> dict[Fraction, list[Round]]:
        """At each price that has been tried."""
        return {}

    def _at(self, price: Fraction) -> Quantities:
        return self._rounds[price][-1].quantities

    def _shortfall(self, price: Fraction) -> Fraction | None:
        self._rounds[price] = self.plant.rounds(price)
        if not self._rounds[price]:
            return None
        amounts = as_figures(self._at(price))
        return Fraction(self.plant.shortfall(amounts, self.plant.loss(amounts)).value)

    @cached_property
    def trials(self) -> list[Trial]:
        """Empty if the method does not suit."""
        plant, answer = self.plant, Fraction(self.plant.price.value)
        if not is_smooth(plant) or (plant.has_losses and answer <= 0):
            return []

        def is_root(price: Fraction) -> bool:
            return abs(price - answer) <= (_CLOSE if plant.has_losses else _CLOSE**2) * abs(answer)

        most, floor = (_MOST_TRIALS, ZERO) if plant.has_losses else (_MOST_TRIALS_WITHOUT_LOSSES, None)
        first = two_figures(self._estimate[0].value)
        if floor is not None and first <= floor:
            return []
        return search(self._shortfall, first, self._rule, is_root, most, floor)

    @cached_property
    def _estimate(self) -> tuple[Expr, Text]:
        """A price to start from, and how it is found."""
        plant, view = self.plant, self.plant.view
        sellers, buyers = ([block for block in plant.smooth if block.sign == sign] for sign in (1, -1))
        if buyers or not sellers:
            ends = [min(plant.smooth, key=lambda b: b.intercept), max(plant.smooth, key=lambda b: b.intercept)]
            mean = total(view.rate(block.intercept) for block in ends) / 2
            return mean, say("take the mean of the lowest and the highest price at which a curve starts")
        bids = (view.power(block.high) for block in plant.blocks if block.sign < 0 and block.high)
        share = figure(total([net(plant.fixed), *bids]) / len(sellers), view.units.power)
        mean = total(view.marginal_at(block, share) for block in sellers) / len(sellers)
        words = "share the demand equally, {share} each, and take the mean of the marginal costs"
        return mean, say(words if len(sellers) > 1 else "take the marginal cost of supplying {share}", share=share)

    def _following(self, price: Fraction) -> list[Block]:
        return [block for block in self.plant.smooth if block not in self._rounds[price][-1].held]

    def _rate(self, price: Fraction, shown: Expr) -> Expr:
        """About how much more is supplied for a unit rise in the price."""
        return total(lift(1) / self.plant.steepness(block, shown) for block in self._following(price))

    def _rule(self, trials: Sequence[Trial]) -> Fraction | None:
        if self.plant.has_losses and len(trials) > 1:
            return by_secant(trials)
        last = trials[-1]
        rate = Fraction(self._rate(last.point, lift(last.point)).value)
        return last.point + last.gap / rate if rate else None

    # The working

    def _price(self, number: int) -> Symbol:
        return self.plant.price.given(self.trials[number - 1].point).marked(self._mark(number))

    def _gap(self, number: int) -> Symbol:
        view = self.plant.view
        gap = view.symbol(_SHORTFALL, unit=view.units.power, value=self.trials[number - 1].gap)
        return gap.marked(self._mark(number))

    def _mark(self, number: int) -> str:
        return f"{self.plant.view.sup}[{number}]"

    def work(self, sheet: Sheet) -> None:
        """In full the first time that the document meets such units, and after that from the table alone."""
        plant = self.plant
        self._state_principle(sheet)
        estimate, how = self._estimate
        guess = say("For a first guess, {how}, rounded to {price}.", how=how, price=self._price(1))
        line = plant.price.marked(f"{plant.view.sup}guess").trial(estimate)
        if line.value == self.trials[0].point:
            guess, line = say("For a first guess, {how}.", how=how), self._price(1).equal_to(estimate)
        sheet.set_up("guess", guess, line, aim="Make a first guess at the price")
        kind = ("lambda iteration", plant.formula, tuple(block.name for block in plant.blocks))
        is_new = sheet.first_time(kind)
        if is_new:
            with sheet.section("first trial"):
                self._work_first_trial(sheet)
        if len(self.trials) > 1 or not is_new:
            if is_new:
                self._state_rule(sheet)
            self._tabulate(sheet, is_new)
        self._conclude(sheet)

    def _state_principle(self, sheet: Sheet) -> None:
        if sheet.first_time("lambda iteration"):
            opening = "The equations and the balance together are not linear, so use lambda iteration."
            if not self.plant.has_losses:
                opening = "Use lambda iteration."
            reason = say(opening) + say(
                "Guess {price:sym}, find the outputs that go with it, and correct it until nothing is left of the "
                "shortfall {gap:sym}: {demand} less the supply. A superscript gives the number of the trial.",
                price=symbol(self.plant.view.price_letter),
                gap=symbol(_SHORTFALL),
                demand=say("the demand and the loss," if self.plant.has_losses else "the demand"),
            )
            sheet.principle("iteration", reason, aim="Use lambda iteration: adjust the price until supply meets demand")

    def _work_first_trial(self, sheet: Sheet) -> None:
        plant, view, price = self.plant, self.plant.view, self._price(1)
        lead = say("Put {price:eq} into the equations.", price=price)
        found = AtPrice(plant, price, "[1]").work(sheet, self._rounds[self.trials[0].point], lead)
        amounts: dict[Block, Expr] = {block: own if own.value else lift(0) for block, own in found.items()}
        loss = view.symbol(LOSS, unit=view.units.power).marked(self._mark(1)).equal_to(plant.loss(amounts))
        gap = self._gap(1).equal_to(plant.shortfall(amounts, loss if plant.has_losses else lift(0)))
        reason = "Find the loss and the shortfall." if plant.has_losses else "Find the shortfall."
        sheet.set_up("shortfall", reason, *([loss, gap] if plant.has_losses else [gap]), aim="Find the shortfall")

    def _state_rule(self, sheet: Sheet) -> None:
        plant, first, letter = self.plant, self.trials[0], symbol(self.plant.view.price_letter)
        amount, way = ("little", "rise") if first.gap > 0 else ("much", "fall")
        reason = _MUST_MOVE((plant, first), amount=say(amount), price=letter, way=say(way))
        divisor = "the factor of its own output in its equation" if plant.is_coupled else "the divisor in its equation"
        rule = say(
            "If {price:sym} rises by 1, a unit between its limits cuts the shortfall by {about}{rate}, where "
            "{factor:sym} is {divisor}. So add to {price:sym} the shortfall divided by the sum of these rates.",
            price=letter,
            about=say("about " if plant.has_losses else ""),
            rate=1 / symbol("k"),
            factor=symbol("k"),
            divisor=say(divisor if plant.has_losses else "the size of the slope of its marginal curve"),
        )
        reason += rule if sheet.first_time(rule) else say("Correct it as before.")
        lines = []
        if self.trials[1].move is Move.RULE:
            price = self._price(1)
            lines.append(self._price(2).equal_to(price + self._gap(1) / self._rate(first.point, price)))
        sheet.set_up("update", reason, *lines, aim="Correct the price in proportion to the shortfall")

    def _tabulate(self, sheet: Sheet, is_new: bool) -> None:
        reason = say("Repeat until the shortfall is gone." if is_new else "Iterate as before.")
        example = None
        if self.plant.has_losses and len(self.trials) > 2 and sheet.first_time("secant rule"):
            reason += say(
                "From the third trial on, the rule is to follow the straight line through the last two (the secant method)."
            )
            if n := next((n for n, each in enumerate(self.trials, 1) if n > 2 and each.move is Move.RULE), None):
                earlier = (n - 2, n - 1)
                formula = secant_formula(list(map(self._price, earlier)), list(map(self._gap, earlier)))
                example = say("For trial {n}:", n=str(n)), self._price(n).equal_to(formula)
        reason += safeguard_words(self.trials)
        if any(block in self._rounds[each.point][-1].held for each in self.trials for block in self._columns):
            reason += say("Whatever would pass a limit is held at it.")
        is_last_worked = example is not None and example[1].name == self._price(len(self.trials)).name
        sheet.set_up("trials", reason, self._table(is_last_worked), aim="Iterate until the shortfall is gone")
        if example:
            sheet.set_up("trials/example", *example, aim="Iterate until the shortfall is gone")

    @property
    def _columns(self) -> Sequence[Block]:
        return self.plant.blocks if len(self.plant.blocks) <= MOST_WRITTEN_OUT else ()

    def _table(self, is_last_worked: bool) -> Table:
        """The last trial agrees with the answer in every decimal that is printed, so its row is the answer's."""
        plant, view, last = self.plant, self.plant.view, len(self.trials)
        rows, power = [], view.units.power
        for number, (trial, move) in enumerate(zip(self.trials, move_cells(self.trials), strict=True), 1):
            price = plant.price if number == last and not is_last_worked else self._price(number)
            amounts: Mapping[Block, Expr] = {b: view.power(q) for b, q in self._at(trial.point).items()}
            if number == last:
                amounts = {block: view.quantity(block) for block in plant.blocks}
            cells = [figure(amounts[block], power) for block in self._columns]
            cells = cells or [view.power(total(block.sign * own for block, own in amounts.items()).value)]
            loss = view.power(plant.loss(amounts).value) if plant.has_losses else None
            gap = gap_figure(ZERO if number == last else trial.gap, self._gap(number))
            rows.append([str(number), move, long_figure(price), *cells, loss, gap])
        named = [*map(view.quantity, self._columns), symbol(LOSS, unit=power), symbol(_SHORTFALL, unit=power)]
        head = [say("{own:sym} ({unit})", own=own, unit=own.unit.text) for own in (plant.price, *named)]
        if not self._columns:
            head.insert(1, say("Net supply ({unit})", unit=power.text))
        return table(["Trial", "Found by", *head], rows)

    def _conclude(self, sheet: Sheet) -> None:
        plant, view = self.plant, self.plant.view
        amounts = {block: view.quantity(block) for block in plant.blocks}
        for block, quantity in plant.rounds(Fraction(plant.price.value))[-1].quantities.items():
            confirm(amounts[block].given(quantity), amounts[block])
        stated, lines = list(amounts.values()), []
        if not plant.is_coupled:
            lines = [amounts[block].equal_to(response(plant, block, plant.price, amounts)) for block in plant.free]
            stated = [own for block, own in amounts.items() if block not in plant.free]
        outputs = say(", with {outputs:eq}", outputs=stated) if stated else Text()
        words = _CONVERGED(plant, price=plant.price, outputs=outputs)
        sheet.decision("converged", words, *lines, aim="Read off the price and the outputs")


def is_smooth(plant: Plant) -> bool:
    """Whether the quantities follow the price without a jump at the answer."""
    return bool(plant.free) and not any(map(plant.is_level, plant.free))
