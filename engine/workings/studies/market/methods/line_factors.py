"""Lossy lines by their penalty factors: try one flow or price, from which all the rest follow in turn."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.condition import Condition, in_figures
from workings.derivation.search import Move, Trial, by_secant, gap_figure, long_figure, search
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, table
from workings.derivation.text import say
from workings.maths.expr import (
    Expr,
    Name,
    Operation,
    Relation,
    Symbol,
    call,
    figure,
    is_negated,
    operands_of,
    substitute,
    symbol,
    symbols_in,
    total,
    unknowns_in,
)
from workings.maths.polynomial import Polynomial
from workings.maths.units import RATIO
from workings.studies.market.methods.regions import Regions
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.penalty import FACTOR, line_factor
from workings.system.network import Branch

_MOST_TRIALS = 8
_MOST_COLUMNS = 6
_CLOSE = 2e-8  # relative: past the last decimal that is printed
_GAP = "Δ"
_AIM = "Relate the prices at the ends of a line by its penalty factor"

_CLOSED = Claim(
    "line-factors.closed",
    "The gap is gone at {root:eq}, which gives the rest.",
    when="at the optimum each line's receiving price is its penalty factor times its sending price",
)


class _Link(NamedTuple):
    """A lossy line that is not full."""

    factor: Symbol
    definition: Condition
    prices: Condition


def _link(regions: Regions, line: Branch) -> _Link:
    view, flow = regions.view, regions.view.flow(line)
    sender, receiver = (line.start, line.end) if flow.value > 0 else (line.end, line.start)
    formula = line_factor(view, line)
    factor = view.symbol(FACTOR, line.name, unit=RATIO, value=formula.value)
    prices = regions.price(receiver), factor * regions.price(sender)
    return _Link(factor, Condition("factor", say(""), factor, formula), Condition("prices", say(""), *prices))


@dataclass(frozen=True)
class _Chain:
    """Formulas for all the unknowns but one, each in those before it, and the equation that is left over."""

    tried: Symbol
    formulas: Sequence[tuple[Symbol, Expr]]
    spare: Condition

    def at(self, point: Fraction) -> dict[Name, Symbol]:
        found = {self.tried.name: self.tried.given(point)}
        for own, formula in self.formulas:
            found[own.name] = own.trial(substitute(formula, found))
        return found

    def gap(self, point: Fraction) -> Fraction:
        return Fraction(substitute(self.spare.left - self.spare.right, self.at(point)).value)

    @cached_property
    def _starts(self) -> tuple[Fraction, Fraction]:
        """Round values on either side."""
        digits = 2 if self.tried.unit.kind == "price" else 1
        step = Fraction(10) ** (math.floor(math.log10(abs(float(self.tried.value)))) + 1 - digits)
        low = step * math.floor(self.tried.value / step)
        return low, low + step

    @cached_property
    def trials(self) -> list[Trial]:
        """Empty if the equation is simple enough to solve directly, or the search is slow."""
        (low, high), answer = self._starts, Fraction(self.tried.value)
        try:
            a, b, c, d = (self.gap(low + (high - low) * Fraction(n, 3)) for n in range(4))
            if a - 3 * b + 3 * c - d == 0:  # a quadratic has no third difference
                return []
            sign = 1 if a > d else -1
            return search(
                lambda point: sign * self.gap(point),
                low,
                lambda trials: by_secant(trials) if len(trials) > 1 else high,
                lambda point: abs(point - answer) <= _CLOSE * abs(answer),
                _MOST_TRIALS,
            )
        except (ZeroDivisionError, ValueError):  # a trial has left the range in which the formulas hold
            return []


def _nearer_root(condition: Condition, unknown: Symbol) -> Expr | None:
    """Of a balance that holds a flow and its loss: the root nearer zero, since the other sends more only to lose it."""
    terms = [*operands_of(condition.left, "+"), *(-term for term in operands_of(condition.right, "+"))]
    own = [term for term in terms if unknown.name in unknowns_in(term)]
    if unknown.unit.kind != "power" or unknowns_in(total(own)).keys() != {unknown.name}:
        return None
    factors = Polynomial.of(total(own)).coefficients()
    if len(factors) != 3 or not factors[1]:
        return None
    sign = 1 if factors[2] > 0 else -1
    a, b = sign * factors[2], sign * factors[1]
    rest = sorted((-sign * term for term in terms if term not in own), key=is_negated)
    spread = call("sqrt", b**2 + 4 * a * total(rest))
    return (spread - b if b > 0 else -b - spread) / (2 * a)


def _next_formula(
    pending: Sequence[Condition], known: set[Name], takes_roots: bool
) -> tuple[Condition, Name, Expr] | None:
    for condition in pending:
        left = [own for name, own in unknowns_in(condition.left - condition.right).items() if name not in known]
        if len(left) == 1:
            formula = condition.isolated(left[0].name) or (_nearer_root(condition, left[0]) if takes_roots else None)
            if formula is not None:
                return condition, left[0].name, formula
    return None


def _chains(
    conditions: Sequence[Condition], unknowns: Mapping[Name, Symbol], tried: Sequence[Symbol]
) -> Iterator[_Chain]:
    blank = {name: own.given(None) for name, own in unknowns.items()}
    every = [condition.with_values(blank) for condition in conditions]
    for takes_roots, start in product((False, True), tried):
        pending, known, formulas = list(every), {start.name}, list[tuple[Symbol, Expr]]()
        while found := _next_formula(pending, known, takes_roots):
            condition, name, formula = found
            pending.remove(condition)
            known.add(name)
            formulas.append((unknowns[name], formula))
        if len(pending) == 1 and known == unknowns.keys():
            yield _Chain(start, formulas, pending[0])


def solve_by_factors(sheet: Sheet, regions: Regions, conditions: Conditions) -> bool:
    """False, with nothing written, unless trials of one unknown will do and no simple equation would."""
    view, lines = regions.view, list(regions.loss_conditions)
    if not lines or regions.island.chords or not all(view.flow(line).value for line in lines):
        return False
    links = [_link(regions, line) for line in lines]
    others = [c for c in (*conditions.physical, *conditions.economic) if c not in regions.loss_conditions.values()]
    every = [*others, *(link.definition for link in links), *(link.prices for link in links)]
    unknowns = {own.name: own for own in (*conditions.unknowns, *(link.factor for link in links))}
    prices = [own for own in conditions.unknowns if own.unit.kind == "price"]
    if conditions.aliases or any(own.value <= 0 for own in prices) or _starts_by_itself(every, unknowns, prices):
        return False
    chains = _chains(every, unknowns, [*map(view.flow, lines), *prices])
    chain = next((each for each in chains if len(each.trials) > 1 and _is_plain(each.trials)), None)
    if chain is None:
        return False
    _state_factors(sheet, regions, links)
    _work(sheet, chain, [*map(view.flow, lines), *prices, *(link.factor for link in links)], links)
    return True


def _starts_by_itself(every: Sequence[Condition], unknowns: Mapping[Name, Symbol], prices: Sequence[Symbol]) -> bool:
    """Whether a constant marginal cost fixes some price, from which the rest follow without a search."""
    names = [{own.name for own in symbols_in(c.left - c.right)} & unknowns.keys() for c in every]
    return any({price.name} in names for price in prices)


def _is_plain(trials: Sequence[Trial]) -> bool:
    """Whether the secant rule alone gave them, as the working says."""
    return all(trial.move is Move.RULE for trial in trials[1:])


def _state_factors(sheet: Sheet, regions: Regions, links: Sequence[_Link]) -> None:
    reason = say("The price at the receiving end of a line is its penalty factor times the price at the sending end.")
    if sheet.first_time("line penalty factor"):
        reason = say(
            "The loss grows at the rate {slope} with the size of the flow. A line's penalty factor, {factor:sym}, is the extra "
            "power sent for each extra {unit} received. The price at the receiving end is that times the price at the sending end.",
            slope=2 * symbol("K") * symbol("F"),
            unit=regions.view.units.power_unit,
            factor=symbol(FACTOR),
        )
    lines = (each.in_letters for link in links for each in (link.definition, link.prices))
    sheet.principle("line-factors", reason + regions.factor_proviso, *lines, aim=_AIM)


def _work(sheet: Sheet, chain: _Chain, columns: Sequence[Symbol], links: Sequence[_Link]) -> None:
    tried, factors = chain.tried, {link.factor.name for link in links}
    is_price_gap = any(own.unit.kind == "price" for own in symbols_in(chain.spare.left))
    gap = symbol(
        _GAP, unit=next(own.unit for own in columns if own.unit.kind == ("price" if is_price_gap else "power"))
    )
    formulas = (Relation(own.given(None), "=", in_figures(f)) for own, f in chain.formulas if own.name not in factors)
    reason = say(
        "A trial value of {tried:sym} gives the rest in turn, from the balance of each area and the marginal curves. "
        "One condition is left, whose gap {gap:sym} must be zero.",
        tried=tried,
        gap=gap,
    )
    if any(_has_root(formula) for _, formula in chain.formulas):
        reason += say("Where a balance holds both a flow and its loss, take the root of that quadratic nearer zero.")
    left_over = Relation(gap, "=", in_figures(chain.spare.left - chain.spare.right))
    sheet.set_up("line-factors/chain", reason, *formulas, left_over, aim="Write everything in terms of one unknown")
    reason = say(
        "Start from any two round values, and take each later one from the straight line through the last two."
    )
    shown = [tried, *(own for own in columns if own.name != tried.name)][:_MOST_COLUMNS]
    sheet.set_up("line-factors/trials", reason, _table(chain, shown, gap), aim="Iterate until the gap is gone")
    found = {tried.name: tried}
    for own, formula in chain.formulas:
        found[own.name] = own.equal_to(substitute(formula, found))
    words = _CLOSED(chain, root=tried)
    sheet.calculation("line-factors/back", words, *list(found.values())[1:], aim="Solve the equations")


def _has_root(tree: Expr) -> bool:
    return isinstance(tree, Operation) and (tree.operator == "sqrt" or any(map(_has_root, tree.operands)))


def _table(chain: _Chain, shown: Sequence[Symbol], gap: Symbol) -> Table:
    """The last trial agrees with the answer in every decimal that is printed, so its row is the answer's."""
    rows = []
    for number, trial in enumerate(chain.trials, 1):
        is_last = number == len(chain.trials)
        at = chain.at(trial.point)
        first, *rest = shown if is_last else (own.given(at[own.name].value) for own in shown)
        rows.append(
            [
                str(number),
                long_figure(first),
                *map(figure, rest),
                gap_figure(0 if is_last else chain.gap(trial.point), gap),
            ]
        )
    head = (
        say("{own:sym} ({unit})" if own.unit.text else "{own:sym}", own=own, unit=own.unit.text)
        for own in (*shown, gap)
    )
    return table(["Trial", *head], rows)
