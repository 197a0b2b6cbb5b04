"""Kirchhoff's laws by the method of loop flows: one unknown flow for each loop, and every other flow in terms of those."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.collected import Collected
from workings.derivation.condition import Condition, next_number
from workings.derivation.mentions import lines
from workings.derivation.roots import solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.simultaneous import Core, solve_core
from workings.derivation.steps import Noted, table
from workings.derivation.text import Text, say
from workings.maths.expr import (
    Expr,
    Number,
    Operation,
    Relation,
    Symbol,
    balance,
    lift,
    operands_of,
    substitute,
    total,
    unknowns_in,
)
from workings.maths.units import RATIO
from workings.system.network import Network, Path

_MOST_TERMS_TO_SPELL_OUT = 9
_LARGEST_WHOLE_MULTIPLIER = 200


_ALIKE = Claim(
    "network.like_reactances",
    "The lines have equal reactances, so count each as 1.",
    when="every line's reactance is the same",
)


class Wording(NamedTuple):
    """For a set of linear equations: what each unknown is, and the sentence over them."""

    noun: str
    opening: str


_OF_LOOPS = Wording("flow", "Collect terms.")


def tree_flows(
    network: Network, reference: str, flows: Mapping[str, Expr], injections: Mapping[str, Expr]
) -> dict[str, Expr]:
    """By the current law, the flow on each line of the spanning tree, from the injections and the flows on the chords."""
    found = {}
    for line in network.tree.branches:
        side = next(piece.buses for piece in network.tree.without([line]).islands if reference not in piece.buses)
        sent = [injections[bus] for bus in side if bus in injections]
        sent += [flows[chord.name] for chord in network.chords if chord.leaving(side) < 0]
        diverted = [flows[chord.name] for chord in network.chords if chord.leaving(side) > 0]
        found[line.name] = balance(sent, diverted) if line.leaving(side) > 0 else balance(diverted, sent)
    return found


def unit_reactance_words(network: Network) -> Text:
    """Where the ones come from, as a case need not give any reactance."""
    return _ALIKE(network) if all(line.reactance == 1 for line in network.branches) else Text()


def _voltage_law_words(network: Network) -> Text:
    if network.obeys_kirchhoff:
        law = say("Round each loop, reactance times flow adds up to zero (Kirchhoff's voltage law).")
        return law + unit_reactance_words(network)
    return say(
        "Every routing within the limits costs the same. By convention take the one with the least sum of squared flows. "
        "Its flows add up to zero round each loop."
    )


def voltage_law(network: Network, flows: Mapping[str, Expr]) -> Iterator[Condition]:
    for loop in network.loops():
        yield Condition(f"voltage-law.{loop[0][0].name}", _voltage_law_words(network), _drop(loop, flows), lift(0))


def _drop(loop: Path, flows: Mapping[str, Expr]) -> Expr:
    """The sum of reactance times flow round a loop."""
    forward, backward = ([line.reactance * flows[line.name] for line, way in loop if way == sign] for sign in (1, -1))
    return balance(forward, backward)


def loop_equations(
    sheet: Sheet, network: Network, flows: Mapping[str, Symbol], others: Mapping[str, Expr]
) -> list[Collected]:
    """States both laws, and returns each loop's sum, which is zero, in the chords' flows. `others` is from `tree_flows`."""
    tidy = {name: Collected.of(expr).tree() if _needs_tidying(expr) else expr for name, expr in others.items()}
    reason = say(
        "Leave one flow in each loop unknown, here on {lines}. The balance at each bus (Kirchhoff's current law) gives the others.",
        lines=lines(*(line.name for line in network.chords)),
    )
    stated = (
        Relation(flows[name], "=", expr, tidy[name] if _needs_tidying(expr) else None) for name, expr in others.items()
    )
    sheet.set_up("current-law", reason, *stated, aim="Apply Kirchhoff's current law at each bus")

    shown, equations = list[Relation](), []
    for law, filled in zip(voltage_law(network, flows), voltage_law(network, {**flows, **tidy}), strict=True):
        size = sum(len(operands_of(tidy[name], "+")) for name in tidy if flows[name].name in law.polynomial.names)
        shown += [law.relation, filled.relation] if size <= _MOST_TERMS_TO_SPELL_OUT else [law.relation]
        equations.append(Collected.of(filled.left))
    sheet.set_up(
        "voltage-laws", _voltage_law_words(network), *shown, aim="Apply Kirchhoff's voltage law round each loop"
    )
    return equations


def _tidied(equation: Collected, chords: Sequence[Symbol]) -> Relation:
    """`equation = 0`, with the chords' flows on the left and the injections on the right."""
    rest = equation
    for chord in chords:
        rest = rest.without(chord.name)
    return Relation(total(equation.coefficient(chord.name) * chord for chord in chords), "=", rest.negated().tree())


def _state(sheet: Sheet, equations: Sequence[Collected], chords: Sequence[Symbol], words: Wording) -> list[int]:
    """Writes the equations out, and returns their numbers."""
    numbers = [next_number(sheet) for _ in equations]
    stated = (Noted(_tidied(each, chords), f"({number})") for each, number in zip(equations, numbers, strict=True))
    sheet.set_up("loop-equations", words.opening, *stated)
    return numbers


def solve_loops(
    sheet: Sheet, equations: Sequence[Collected], flows: Sequence[Symbol], words: Wording = _OF_LOOPS
) -> None:
    """Finds the chords' flows, or the unknowns of any such equations, where the injections are known."""
    aim = f"Solve for the {words.noun}s"
    chords, targets = [flow.given(None) for flow in flows], {flow.name: flow for flow in flows}
    if len(flows) == 1:
        _, shown = solve_polynomial(equations[0].tree(), flows[0])
        sheet.calculation("loops/solve", "Collect terms, and solve.", *shown, aim=aim)
        return
    numbers, tidy = _state(sheet, equations, chords, words), (_tidied(each, chords) for each in equations)
    conditions = [Condition("loop", Text(), each.left, each.right) for each in tidy]
    found, formulas = solve_core(sheet, "loops", Core(conditions, numbers, targets, ()))
    for name, formula in formulas.items():
        found[name] = targets[name].equal_to(substitute(formula, found))
    sheet.calculation("loops/back", "Substitute back.", *(found[name] for name in formulas), aim=aim)


def separate_loops(
    sheet: Sheet, equations: Sequence[Collected], chords: Sequence[Symbol], words: Wording = _OF_LOOPS
) -> list[Collected]:
    """Each chord's flow in terms of the injections, by Gauss-Jordan elimination. No pivot of loop equations is zero.

    Nor is one of a reduced susceptance matrix.
    """
    latest, numbers, rows = list(equations), _state(sheet, equations, chords, words), []
    downwards = list(combinations(range(len(chords)), 2))
    for pivot, row in [*downwards, *((below, above) for above, below in reversed(downwards))]:
        name = chords[pivot].name
        if ratio := Fraction(latest[row].coefficient(name).amount / latest[pivot].coefficient(name).amount):
            is_simple = max(abs(ratio.numerator), ratio.denominator) <= _LARGEST_WHOLE_MULTIPLIER
            kept, taken = (
                (Fraction(ratio.denominator), Fraction(ratio.numerator)) if is_simple else (Fraction(1), ratio)
            )
            how = say(
                "{first} − {second}" if taken > 0 else "{first} + {second}",
                first=_multiple(kept, numbers[row]),
                second=_multiple(abs(taken), numbers[pivot]),
            )
            latest[row] = Collected.of(kept * latest[row].tree() - taken * latest[pivot].tree())
            numbers[row] = next_number(sheet)
            rows.append([how, _tidied(latest[row], chords), f"({numbers[row]})"])
    if rows:
        reason = f"Combine the equations to remove one {words.noun} at a time, until each {words.noun} stands alone in one of them."
        sheet.calculation("solve", reason, table(["Take", "Which gives", ""], rows), aim=f"Solve for the {words.noun}s")
    return [equation.solved_for(chord.name) for equation, chord in zip(latest, chords, strict=True)]


def _multiple(factor: Fraction, number: int) -> Text:
    return say(
        "({number})" if factor == 1 else "{factor} × ({number})", factor=Number(factor, RATIO), number=str(number)
    )


def _needs_tidying(expr: Expr) -> bool:
    """Whether a sum has several known terms to add up, or takes away a negative one."""
    known = [term for term in operands_of(expr, "+") if not unknowns_in(term)]
    return len(known) > 1 or any(isinstance(term, Operation) and term.value > 0 for term in known)
