"""The search for a water value: schedule at a trial value, add up the water used, and interpolate."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.search import long_figure
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, headed, table
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Expr, Number, Symbol, Value, figure, lift, total
from workings.maths.rounding import round_half_away
from workings.maths.tolerance import is_same
from workings.optimum.dispatch import dispatch
from workings.studies.market.steps.multiplier_search import rounded, search_for
from workings.studies.market.view import View
from workings.system.blocks import Block
from workings.system.system import Period, System

_MOST_COLUMNS = 6  # of outputs
_MOST_WORKED = 4  # periods in a trial that is written out
_PLACES = 2  # of a trial's outputs
_NEAR = Fraction(1, 4)  # how far out a guess may be, relatively

_TRIALS = Claim(
    "water.trials",
    "The last row uses just the {water}.",
    when="each row is the best schedule with water at that value, a higher value never uses more, and the last uses that",
)

Outputs = Callable[[Fraction], list[Value]]  # in each period, at a water value
Formulas = Callable[[Symbol], Sequence[Expr]]  # the same, for a trial at which no unit is at a limit


class Trial(NamedTuple):
    price: Fraction
    outputs: list[Value]
    amount: Value


def with_water_priced(system: System, values: Mapping[tuple[str, str], Value]) -> System:
    """These reservoirs give way to a charge on their water, by generator and period (their Lagrangian relaxation)."""

    def charged(period: Period, block: Block) -> Block:
        if (block.name, period.name) not in values:
            return block
        return block.charged(system.reservoirs[block.name].use.scaled(Fraction(values[block.name, period.name])))

    def freed(period: Period) -> Period:
        names = [name for name in period.scenario.generators if (name, period.name) in values]
        return period.with_generators(names, reservoir=None)

    return system.with_blocks(charged).changed(freed)


def dispatched_outputs(views: Sequence[View], name: str) -> Outputs:
    """In a market whose periods nothing else links."""
    system = System(tuple(view.period for view in views))

    def outputs(value: Fraction) -> list[Value]:
        found = dispatch(with_water_priced(system, {(name, period.name): value for period in system.periods}))
        return [View(found, period).element(name).value for period in found.system.periods]

    return outputs


def search_for_water(
    sheet: Sheet,
    views: Sequence[View],
    name: str,
    value: Symbol,
    water: Symbol,
    outputs: Outputs,
    how: Text,
    formulas: Formulas | None = None,
) -> None:
    """Finds the `value` at which these periods use that `water`. `how` says how a trial's outputs are found."""
    use, exact = views[0].dispatch.system.reservoirs[name].use, Fraction(value.value)

    def trial(price: Fraction, found: list[Value]) -> Trial:
        return Trial(price, found, sum(view.period.hours * use.at(x) for view, x in zip(views, found, strict=True)))

    answer = trial(exact, [view.element(name).value for view in views])
    search = search_for(lambda price: trial(price, outputs(price)), _guesses(exact), answer)
    words = how
    if sheet.first_time((sheet.label, "water search")):
        words += say(
            "The water used is each period's hours times its {rate}, added up. Raise {value:sym} if that is too much, and lower it if too little.",
            rate=say("discharge" if views[0].dispatch.system.reservoirs[name].discharge else "output"),
            value=value,
        )
        if len(views) <= _MOST_WORKED:
            words += say("Take the first trial, marked (1).")
            lines = _worked(search.trials[0], views, name, value, water, formulas)
            sheet.set_up("water-value/trial", words, *lines, aim="Find the water used at a trial value")
            words = Text()
    sheet.decision(
        "water-value/search",
        words + search.rule + _TRIALS((views, name, search.trials), water=water),
        _tabulated(search.trials, views, name, value, water),
        value,
        aim="Adjust the water value until just the water available is used",
    )


def _worked(
    trial: Trial, views: Sequence[View], name: str, value: Symbol, water: Symbol, formulas: Formulas | None
) -> list[Symbol]:
    use, tried = views[0].dispatch.system.reservoirs[name].use, value.marked("(1)").given(trial.price)
    outputs = [view.element(name).marked("(1)").given(x) for view, x in zip(views, trial.outputs, strict=True)]
    found = formulas(tried) if formulas else ()
    if found and all(is_same(each.value, x) for each, x in zip(found, trial.outputs, strict=True)):
        outputs = [output.given(None).equal_to(each) for output, each in zip(outputs, found, strict=True)]
    used = total(
        view.period.hours * (use.tree(figure(x)) if x.value else lift(use[0]))
        for view, x in zip(views, outputs, strict=True)
    )
    return [tried, *outputs, water.marked("(1)").given(None).equal_to(used)]


def _guesses(answer: Fraction) -> list[Fraction]:
    """A round value on each side, with two figures if one would be far out or would be the answer itself."""
    low, high = (rounded(answer, 1, way) for way in (-1, 1))
    if answer * (1 - _NEAR) <= low < high <= answer * (1 + _NEAR):
        return [low, high]
    return [rounded(answer * (1 + Fraction(way, 20)), 2, way) for way in (-1, 1)]


def _tabulated(trials: Sequence[Trial], views: Sequence[View], name: str, value: Symbol, water: Symbol) -> Table:
    power, is_narrow = views[0].units.power, len(views) <= _MOST_COLUMNS
    head: list[Text | str] = [say("{value:sym} ({unit})", value=value, unit=value.unit.text)]
    if is_narrow:
        head += [say("{output:sym} ({unit})", output=view.element(name), unit=power.text) for view in views]
    else:
        head.append(say("Least and greatest output of {name} ({unit})", name=party(name), unit=power.text))
    cells = []
    for each in trials:
        shown = [round_half_away(x, _PLACES) for x in each.outputs]
        ends = listing((Number(end(shown), power._replace(text="")) for end in (min, max)), last=" to ")
        outputs = [Number(x, power) for x in shown] if is_narrow else [ends]
        used = figure(water) if each is trials[-1] else Number(each.amount, water.unit)
        cells.append([long_figure(value) if each is trials[-1] else Number(each.price, value.unit), *outputs, used])
    return table([*head, headed("Water used", water.unit)], cells, marked_rows=[len(cells) - 1])
