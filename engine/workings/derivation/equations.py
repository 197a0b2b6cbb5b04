"""Solves a set of stated conditions as a person would: one unknown at a time where possible, else by substitution."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import networkx as nx

from workings.derivation.collected import Collected
from workings.derivation.condition import Condition, in_figures, reason_of
from workings.derivation.elimination import Elimination
from workings.derivation.repeats import Periods, tabulated
from workings.derivation.roots import root_words, solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.simultaneous import Core, solve_core
from workings.derivation.steps import Item, StepRole
from workings.derivation.substitution import Substitution
from workings.derivation.text import Text, say
from workings.errors import Disagreement
from workings.maths.expr import Expr, Name, Relation, Symbol, substitute
from workings.maths.linear import Echelon
from workings.maths.polynomial import Polynomial

__all__ = ["Condition", "Elimination", "solve_conditions", "solve_in_terms_of"]

_NEGLIGIBLE = Fraction(1, 10**18)


class _Group(NamedTuple):
    """Conditions that must be solved together, and the unknowns that they find."""

    conditions: list[Condition]
    names: list[Name]

    @property
    def kind(self) -> object:
        """Equal for those that can share a step."""
        return self.conditions[0].kind if len(self.conditions) == 1 else self.names[0]


def solve_conditions(
    sheet: Sheet,
    conditions: Sequence[Condition],
    targets: Sequence[Symbol],
    wanted: Collection[Name] | None = None,
    last: Collection[Name] = (),
    periods: Periods | None = None,
) -> None:
    """Work out the targets, or those that `wanted` depends on, and confirm each against the value that it holds.

    A condition that adds nothing to those before it is passed over, so fallbacks go at the end.
    The unknowns in `last` are the ones that the others are written in terms of.
    """
    by_name = {target.name: target for target in targets}
    state: dict[Name, Expr] = {name: target.given(None) for name, target in by_name.items()}
    chosen = _independent([condition.with_values(state) for condition in conditions], by_name)
    for _, run in groupby(_in_solving_order(chosen, wanted), lambda group: group.kind):
        alone, lines, roots = list[Condition](), list[Item](), Text()
        for group in run:
            current = [condition.with_values(state) for condition in group.conditions]
            if len(current) > 1:
                own = {name: target for name, target in by_name.items() if name in group.names}
                state |= _solve_together(sheet, current, own, last, periods or {})
            else:
                state[group.names[0]], shown = _solve_alone(current[0], by_name[group.names[0]])
                alone += current
                lines += shown
                roots += root_words(sheet, current[0].polynomial, by_name[group.names[0]])
        if alone:
            first, reason = alone[0], reason_of(sheet, alone) + roots
            sheet.add(first.role or StepRole.CALCULATION, first.id, reason, *lines, aim=first.aim)


def solve_in_terms_of(
    sheet: Sheet, conditions: Sequence[Condition], targets: Sequence[Symbol], parameter: Symbol
) -> dict[Name, Polynomial]:
    """Solve linear conditions for the targets, leaving a parameter open."""
    by_name = {target.name: target for target in targets}
    unknowns = {name: target.given(None) for name, target in by_name.items()}
    symbols = unknowns | {parameter.name: parameter.given(None)}
    chosen = _independent([condition.with_values(symbols) for condition in conditions], by_name, parameter)
    plan = Substitution(chosen, unknowns, parameters=[parameter.name])
    reduced, numbers = plan.write(sheet, {})
    if not plan.core:
        return {name: each.polynomial for name, each in plan.in_core.items()}
    work = Elimination(reduced, symbols, numbers)
    while work.eliminate(plan.core):
        pass
    for name in reversed(work.history):
        work.bring_up_to_date(name)
    found = dict(work.found)
    lines = work.lines if numbers else [Relation(unknowns[name], "=", each.tree()) for name, each in found.items()]
    for name, formula in plan.formulas.items():
        filled = substitute(in_figures(formula), {other: each.tree() for other, each in found.items()})
        found[name] = Collected.of(filled)
        if not set(plan.in_core[name].names).isdisjoint(plan.core):
            lines.append(Relation(unknowns[name], "=", filled, found[name].tree()))
    sheet.calculation(
        "solve", say("Solve in terms of {parameter:sym}.", parameter=parameter), *lines, aim="Solve the equations"
    )
    return {name: each.polynomial for name, each in found.items()}


def _independent(
    conditions: Sequence[Condition], targets: Mapping[Name, Symbol], *parameters: Symbol
) -> list[Condition]:
    """The earliest conditions that fix every target: those whose gradients at the answer are linearly independent."""
    point = {each.name: Fraction(each.value) for each in (*targets.values(), *parameters)}
    slopes, chosen = Echelon[Name](), list[Condition]()
    for condition in conditions:
        if len(chosen) == len(targets):
            break
        polynomial = condition.polynomial
        if slopes.add(
            {n: polynomial.derivative(n).at(point) for n in polynomial.names if n in targets}, negligible=_NEGLIGIBLE
        ):
            chosen.append(condition)
    if len(chosen) < len(targets):
        raise Disagreement("the working's conditions do not fix every unknown; please report this case as a fault")
    return chosen


def _in_solving_order(conditions: Sequence[Condition], wanted: Collection[Name] | None) -> Iterator[_Group]:
    """The smallest groups of conditions that must be solved together.

    This is the block triangular form: match each condition to an unknown, and sort the strongly connected components.
    """
    involved = [condition.polynomial.names for condition in conditions]
    names = list(dict.fromkeys(name for group in involved for name in group))
    # Numbered nodes keep networkx's matching the same from run to run.
    number = {name: len(conditions) + n for n, name in enumerate(names)}
    pairs = nx.Graph([(n, number[name]) for n, group in enumerate(involved) for name in group])
    matching = nx.bipartite.hopcroft_karp_matching(pairs, range(len(conditions)))
    needs = nx.DiGraph([(matching[number[name]], n) for n, group in enumerate(involved) for name in group])
    graph = nx.condensation(needs)
    kept = set(graph)
    if wanted is not None:
        kept = _leading_to(graph, [matching[number[name]] for name in wanted if name in number])
    groups = {}
    for node in sorted(kept, key=lambda node: min(graph.nodes[node]["members"])):
        members = sorted(graph.nodes[node]["members"])
        groups[node] = _Group([conditions[n] for n in members], [names[matching[n] - len(conditions)] for n in members])
    return _like_with_like(graph, groups)


def _like_with_like(graph: nx.DiGraph, groups: Mapping[int, _Group]) -> Iterator[_Group]:
    """In an order that works, keeping to one kind for as long as possible, and next taking one that can be finished."""
    left, kind = dict(groups), None
    while left:
        ready = [node for node in left if left.keys().isdisjoint(graph.predecessors(node))]
        waiting = {group.kind for node, group in left.items() if node not in ready}
        *_, node = min(
            (left[n].kind != kind, len(left[n].names) > 1, left[n].kind in waiting, rank, n)
            for rank, n in enumerate(ready)
        )
        kind = left[node].kind
        yield left.pop(node)


def _leading_to(groups: nx.DiGraph, conditions: Sequence[int]) -> set[int]:
    """The groups that hold these conditions, and all that they depend on."""
    ends = {groups.graph["mapping"][condition] for condition in conditions}
    return ends.union(*(nx.ancestors(groups, end) for end in ends))


def _solve_alone(condition: Condition, target: Symbol) -> tuple[Symbol, list[Item]]:
    """The one unknown of a condition, and the lines that find it: by rearranging, if it appears once."""
    formula = condition.isolated(target.name)
    if formula is None or condition.depth_of(target.name) > 1:
        found, lines = solve_polynomial(condition.relation, target)
        return found, [condition.relation, *lines]
    found = target.equal_to(formula)
    is_rearranged = target.given(None) not in (condition.left, condition.right)
    return found, [condition.in_letters, found] if condition.is_stated and is_rearranged else [found]


def _solve_together(
    sheet: Sheet,
    conditions: Sequence[Condition],
    targets: Mapping[Name, Symbol],
    last: Collection[Name],
    periods: Periods,
) -> dict[Name, Symbol]:
    """Write most unknowns in terms of a few, solve for those, and substitute back."""
    unknowns, step_id = {name: target.given(None) for name, target in targets.items()}, conditions[0].id
    plan = Substitution(conditions, unknowns, last)
    reduced, numbers = plan.write(sheet, periods)
    core = Core(reduced, numbers, {name: targets[name] for name in plan.core}, last)
    found, formulas = solve_core(sheet, step_id, core)
    formulas |= plan.formulas
    for name, formula in formulas.items():
        found[name] = targets[name].equal_to(substitute(formula, found))
    if formulas:
        sheet.calculation(
            f"{step_id}/back",
            "Substitute back.",
            *tabulated([found[name] for name in formulas], periods),
            aim="Solve the equations",
        )
    return found
