"""The two-stage problem written out, from the rows of its Programme."""

from collections.abc import Sequence
from dataclasses import dataclass

from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.maths.expr import Expr, Relation, Symbol, lift, symbol, total
from workings.optimum.keys import ANGLE, BALANCE, FLOW, block_key, output_keys
from workings.optimum.programme import Key, Programme, Variable
from workings.studies.market.view import View
from workings.studies.uncertainty.balancing.programmes import OUTPUT
from workings.studies.uncertainty.balancing.view import Scene
from workings.studies.uncertainty.chances import scenario
from workings.system.blocks import Block

_LETTERS = {FLOW: "F", ANGLE: "θ", OUTPUT: "P"}
_AIM = "Write down the constraints"


@dataclass
class Formulation:
    day: View
    scenes: Sequence[Scene]  # those that can happen

    @property
    def programme(self) -> Programme:
        return self.day.dispatch.optimum.programme

    def write(self, sheet: Sheet) -> None:
        cost = symbol("C")
        balancing = {scene.name: scene.symbol("B") for scene in self.scenes}
        chances = self.scenes[0].real.stages.chances
        expected = total([cost, *(chances[name].given(None) * each for name, each in balancing.items())])
        reason = say(
            "Minimise the day-ahead cost {cost:sym} plus the balancing costs {balancing:sym}, each weighted by its probability.",
            cost=cost,
            balancing=symbol("B"),
        )
        lines = [Relation(symbol("E[C]"), "=", expected), Relation(cost, "=", self._day_ahead_cost())]
        lines += [Relation(balancing[scene.name], "=", self._balancing_cost(scene)) for scene in self.scenes]
        if buyers := self.scenes[0].real.stages.responsive:
            benefit = self._area([block for name in buyers for block in self.day.period.blocks_of(name)])
            reason += say(
                "Take off the buyers' benefit {benefit:sym}, the area under their demand.", benefit=symbol("U")
            )
            lines.append(Relation(symbol("U"), "=", benefit))
        sheet.exhibit("formulation/objective", reason, *lines, aim="Write down the objective")
        reason = say(
            "A day ahead, the schedule meets the forecast demand. The multiplier of a balance is the day-ahead price."
        )
        sheet.exhibit("formulation/day ahead", reason, *self._constraints(""), aim=_AIM)
        for scene in self.scenes:
            reason = say(
                "In {scenario}, the changes from the schedule must balance, within these limits.",
                scenario=scenario(scene.name),
            )
            if scene is self.scenes[0]:
                reason += say("The multiplier of a balance, divided by the probability, is the balancing price.")
            sheet.exhibit(f"formulation/{scene.name}", reason, *self._constraints(scene.name), aim=_AIM)

    def _unknown(self, key: Key) -> Symbol:
        for block in self.day.period.blocks:
            if key == block_key(block, self.day.period):
                return self.day.quantity(block).given(None)
        tag = next((scene.tag for scene in self.scenes if scene.name == key.period), "")
        return symbol(_LETTERS.get(key.kind, key.kind.name), key.name, tag)

    def _day_ahead_cost(self) -> Expr:
        period = self.day.period
        fixed = [lift(period.fixed_cost(name)) for name in period.scenario.generators]
        return total([*fixed, self._area([block for block in period.blocks if block.sign > 0])])

    def _area(self, blocks: Sequence[Block]) -> Expr:
        terms: list[Expr] = []
        for block in blocks:
            amount = self._unknown(block_key(block, self.day.period))
            terms += [block.intercept * amount, block.slope / 2 * amount**2]
        return total(terms)

    def _balancing_cost(self, scene: Scene) -> Expr:
        def moved(key: Key) -> Expr:
            schedule = output_keys(key.name, self.day.period) if key.kind == OUTPUT else []
            return self._unknown(key) - total(map(self._unknown, schedule))

        return total(v.cost * moved(key) for key, v in self.programme.variables.items() if key.period == scene.name)

    def _constraints(self, stage: str) -> list[Relation]:
        """A variable that only names a sum is replaced by that sum, and a fixed one by its value."""
        variables, rows = self.programme.variables, self.programme.rows
        sums, lines = dict[Key, Expr](), []
        for key, row in rows.items():
            if key.period != stage:
                continue
            free = {k: c for k, c in row.terms.items() if k != key and not variables[k].is_fixed}
            given = sum(c * (variables[k].low or 0) for k, c in row.terms.items() if k != key and k not in free)
            left = total(c * self._unknown(k) for k, c in sorted(free.items(), key=lambda term: term[1] < 0))
            if key in variables:
                sums[key] = left + given
            elif free or key.kind == BALANCE:
                lines.append(Relation(left, "=", lift(row.right - given)))
        for key, variable in variables.items():
            if key.period == stage and (bounds := _bounds(sums.get(key) or self._unknown(key), variable)):
                lines.append(bounds)
        return lines


def _bounds(amount: Expr, variable: Variable) -> Relation | None:
    low, high = variable.low, variable.high
    if low is None:
        return None if high is None else Relation(amount, "≤", lift(high))
    if variable.is_fixed:
        return Relation(amount, "=", lift(low))
    return Relation(amount, "≥", lift(low)) if high is None else Relation(lift(low), "≤", amount, lift(high))
